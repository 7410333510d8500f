"""A future's terms, between the API's messages and the rules' own types."""

from datetime import date
from decimal import Decimal

from cornex.api.registry.v1.registry_pb2 import Contract
from cornex_core.figures import figure_text, parse_figure
from cornex_core.refusal import concerning
from cornex_core.text import parse_date
from cornex_registry.domain.futures import FutureRisk, FutureTerms
from cornex_registry.domain.risk_levels import risk_rate_name
from cornex_runtime.wire import changed


def parse_terms(asked: Contract, trading_day: date) -> FutureTerms:
    """By default it trades from the current trading day."""
    first_day = asked.first_trading_day
    return FutureTerms(
        code=asked.code,
        underlying=asked.underlying,
        tick=parse_figure(asked.tick, "tick"),
        first_trading_day=parse_date(first_day, "first trading day") if first_day else trading_day,
        listing_price=_parse_price(asked.listing_price, "listing price"),
        tick_value=parse_figure(asked.tick_value, "tick value"),
        risk=parse_risk(asked),
        expiry=parse_date(asked.expiry, "expiry"),
        negative_prices=asked.negative_prices,
        listing_rate=Decimal(asked.listing_rate or 1),
    )


def parse_risk(contract: Contract) -> FutureRisk:
    return FutureRisk(
        risk_floor=_parse_price(contract.risk_floor, "risk floor") if contract.risk_floor else None,
        price_range=parse_figure(contract.price_range, "price range"),
        risk_rates=tuple(parse_figure(rate, risk_rate_name(at)) for at, rate in enumerate(contract.risk_rates, 1)),
        concentration_limits=tuple(contract.concentration_limits),
        deviation_index=parse_figure(contract.deviation_index, "deviation index") if contract.deviation_index else None,
    )


def _parse_price(text: str, subject: str) -> Decimal:
    with concerning(subject):
        return parse_figure(text, "price")


def with_terms(contract: Contract, terms: FutureTerms) -> Contract:
    first_day, price = terms.first_trading_day.isoformat(), figure_text(terms.listing_price)
    return with_risk(changed(contract, first_trading_day=first_day, listing_price=price), terms.risk)


def with_risk(contract: Contract, risk: FutureRisk) -> Contract:
    return changed(
        contract,
        price_range=figure_text(risk.price_range),
        risk_rates=map(figure_text, risk.risk_rates),
        concentration_limits=risk.concentration_limits,
        deviation_index=None if risk.deviation_index is None else figure_text(risk.deviation_index),
        risk_floor=None if risk.risk_floor is None else figure_text(risk.risk_floor),
    )
