"""Risk parameters, currency rates and the operator's prices."""

from cornex.api.registry.v1 import commodities_pb2, lot_market_pb2, risk_parameters_pb2
from cornex.api.settlement.v1 import settlement_pb2
from cornex_workstation.forms.form import CANNOT_UNDO, CommandForm
from cornex_workstation.schema import Field

_FRACTIONS = "What is left empty stays as it is. Rates are fractions, and a list has semicolons: 0.1; 0.15; 0.2"

FORMS = (
    CommandForm(
        risk_parameters_pb2.SetRiskParametersRequest,
        "Risk parameters",
        about=[Field("contract")],
        asks=[
            Field("price_range"),
            Field("risk_rates"),
            Field("concentration_limits"),
            Field("deviation_index"),
            Field("risk_floor"),
        ],
        hint=_FRACTIONS,
        amends=True,
    ),
    CommandForm(
        commodities_pb2.SetClearingTermsRequest,
        "Risk parameters",
        about=[Field("commodity")],
        asks=[
            Field("price_range"),
            Field("risk_rates"),
            Field("concentration_limits"),
            Field("swap_rate"),
            Field("swap_range"),
            Field("forced_swap_rate"),
            Field("penalty_rate"),
        ],
        hint=_FRACTIONS,
        amends=True,
    ),
    CommandForm(
        commodities_pb2.SetCurrencyRequest,
        "Set a rate",
        about=[Field("code")],
        asks=[Field("rate"), Field("date"), Field("haircut"), Field("accepted")],
        hint=_FRACTIONS,
        amends=True,
    ),
    CommandForm(
        lot_market_pb2.SetOfficialRateRequest,
        "Enter an official rate",
        asks=[Field("currency"), Field("date"), Field("rate"), Field("units")],
    ),
    CommandForm(
        settlement_pb2.SetPriceRequest,
        "Set the price",
        about=[Field("contract")],
        asks=[Field("price"), Field("reason"), Field("at_next_clearing", "At the next clearing")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        settlement_pb2.SetFinalPriceRequest,
        "Set the final price",
        about=[Field("contract")],
        asks=[Field("price"), Field("reason")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        settlement_pb2.SetCommodityPriceRequest,
        "Set the price",
        about=[Field("commodity")],
        asks=[Field("price"), Field("reason")],
        warning=CANNOT_UNDO,
    ),
)
