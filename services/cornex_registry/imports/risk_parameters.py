"""The import of futures' and commodities' risk parameters."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from cornex.api.registry.v1.commodities_pb2 import SetClearingTermsRequest
from cornex.api.registry.v1.events_pb2 import ClearingTermsChanged, RiskParametersChanged
from cornex.api.registry.v1.risk_parameters_pb2 import RiskParametersRow, SetRiskParametersRequest
from cornex_core.exact import parse_between
from cornex_core.refusal_text import invalid
from cornex_registry.clearing_terms import new_terms
from cornex_registry.domain.contract_terms import MAX_CONCENTRATION_LIMIT
from cornex_registry.imports.base import CONCENTRATION_LIMITS, RISK_RATES, ValueImport
from cornex_registry.unusual_risk import check_usual_for_commodity
from cornex_runtime.rpc.imports import Codes, check_fields, filled

_OF_A_FUTURE = ("deviation_index", "risk_floor")
_OF_A_COMMODITY = ("swap_rate", "swap_range", "forced_swap_rate", "penalty_rate")


class RiskParameterImport(ValueImport[RiskParametersRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "UNKNOWN_CONTRACT": "contract",
        "NOT_CLEARED": "commodity",
        "BAD_CONCENTRATION_LIMITS": "concentration_limit_2",
    }

    @cached_property
    def _contract_codes(self) -> Codes:
        return Codes(self._directory.contracts)

    def check(self, row: RiskParametersRow) -> bool:
        if bool(row.contract) == bool(row.commodity):
            raise invalid("MISSING_FIELD", "Give either a contract or a commodity.", subject="contract")
        return self._check_future(row) if row.contract else self._check_commodity(row)

    def _check_future(self, row: RiskParametersRow) -> bool:
        code = self._directory.contract(self._contract_codes(row.contract, "contract")).code
        self._check_first(("contract", code), f"the contract {code}", "contract")
        check_fields(row, "A future", (), _OF_A_COMMODITY)
        present = self._directory.written_contracts[code]
        limits = _by_level(row, CONCENTRATION_LIMITS, present.concentration_limits)
        asked = SetRiskParametersRequest(
            **filled(row, "price_range", *_OF_A_FUTURE),
            contract=code,
            risk_rates=_by_level(row, RISK_RATES, present.risk_rates),
            concentration_limits=map(_contracts, limits, CONCENTRATION_LIMITS),
            confirmed=self._confirmed,
        )
        contract = self._keepers.contracts.with_risk_parameters(asked, self._exposures) or present
        return self._note(RiskParametersChanged(contract=contract), contract, present)

    def _check_commodity(self, row: RiskParametersRow) -> bool:
        code = self._directory.cleared.terms_of(self._commodity_codes(row.commodity, "commodity")).commodity
        self._check_first(("commodity", code), f"the commodity {code}", "commodity")
        check_fields(row, "A commodity", (), _OF_A_FUTURE)
        present = self._directory.cleared.written_terms[code]
        asked = SetClearingTermsRequest(
            **filled(row, "price_range", *_OF_A_COMMODITY),
            commodity=code,
            risk_rates=_by_level(row, RISK_RATES, present.risk_rates),
            concentration_limits=_by_level(row, CONCENTRATION_LIMITS, present.concentration_limits),
        )
        terms = new_terms(present, asked)
        if not self._confirmed:
            check_usual_for_commodity(present, terms, self._exposures)
        return self._note(ClearingTermsChanged(terms=terms), terms, present)


def _by_level(row: RiskParametersRow, names: Sequence[str], present: Sequence[Any]) -> list[str]:
    return [getattr(row, name) or str(value) for name, value in zip(names, present, strict=True)]


def _contracts(limit: str, field: str) -> int:
    count = parse_between(limit, field.replace("_", " "), "0", str(MAX_CONCENTRATION_LIMIT))
    if count.denominator != 1:
        raise invalid(
            "BAD_QUANTITY", f"The limit is {limit}; a future's is a whole number of contracts.", subject=field
        )
    return count.numerator
