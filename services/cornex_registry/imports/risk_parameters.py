"""The import of futures' and commodities' risk parameters."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from cornex.api.registry.v1.commodities_pb2 import SetClearingTermsRequest
from cornex.api.registry.v1.events_pb2 import ClearingTermsChanged, RiskParametersChanged
from cornex.api.registry.v1.risk_parameters_pb2 import (
    ImportRiskParametersRequest,
    RiskParametersRow,
    SetRiskParametersRequest,
)
from cornex_core.explanation import Explanation, Term
from cornex_core.figures import parse_figure
from cornex_core.refusal import invalid
from cornex_registry.domain.futures import whole_contracts
from cornex_registry.domain.risk_levels import concentration_limit_name
from cornex_registry.imports.comparing import Grounds, Keepers, RegistryImport
from cornex_runtime.rpc.imports import Codes, check_fields, filled

_OF_A_FUTURE = ("deviation_index", "risk_floor")
_OF_A_COMMODITY = ("swap_rate", "swap_range", "forced_swap_rate", "penalty_rate")


class RiskParameterImport(RegistryImport[RiskParametersRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "UNKNOWN_CONTRACT": "contract",
        "NOT_CLEARED": "commodity",
        "BAD_CONCENTRATION_LIMITS": "concentration_limit_2",
    }

    def __init__(self, keepers: Keepers, request: ImportRiskParametersRequest, grounds: Grounds) -> None:
        super().__init__(keepers, request, grounds)
        self._contract_codes = Codes(keepers.directory.contracts)

    def check(self, row: RiskParametersRow) -> bool:
        if bool(row.contract) == bool(row.commodity):
            raise invalid("MISSING_FIELD.contract_or_commodity", subject="contract")
        return self._check_future(row) if row.contract else self._check_commodity(row)

    def _check_future(self, row: RiskParametersRow) -> bool:
        code = self._directory.contract(self._contract_codes(row.contract, "contract")).code
        self._check_first(("contract", code), Explanation("registry_row.contract", code=code), "contract")
        check_fields(row, Term("a future"), (), _OF_A_COMMODITY)
        present = self._directory.written_contracts[code]
        limits = enumerate(_limits(row, present.concentration_limits), 1)
        asked = SetRiskParametersRequest(
            **filled(row, "price_range", *_OF_A_FUTURE),
            contract=code,
            risk_rates=_rates(row, present.risk_rates),
            concentration_limits=[_parse_contracts(limit, concentration_limit_name(level)) for level, limit in limits],
            confirmed=self._request.confirmed,
        )
        contract = self._keepers.futures.check_risk(self._grounds.now, asked, self._grounds.exposures)
        return self._note(RiskParametersChanged(contract=contract), contract, present)

    def _check_commodity(self, row: RiskParametersRow) -> bool:
        code = self._directory.cleared.terms_of(self._commodity_codes(row.commodity, "commodity")).commodity
        self._check_first(("commodity", code), Explanation("registry_row.commodity", code=code), "commodity")
        check_fields(row, Term("a commodity"), (), _OF_A_FUTURE)
        present = self._directory.cleared.written_terms[code]
        asked = SetClearingTermsRequest(
            **filled(row, "price_range", *_OF_A_COMMODITY),
            commodity=code,
            risk_rates=_rates(row, present.risk_rates),
            concentration_limits=_limits(row, present.concentration_limits),
            confirmed=self._request.confirmed,
        )
        terms = self._keepers.market.check_terms(self._grounds.now, asked, self._grounds.exposures)
        return self._note(ClearingTermsChanged(terms=terms), terms, present)


def _rates(row: RiskParametersRow, present: Sequence[str]) -> list[str]:
    """An empty cell leaves its level as it is."""
    return [row.risk_rate_1 or present[0], row.risk_rate_2 or present[1], row.risk_rate_3 or present[2]]


def _limits(row: RiskParametersRow, present: Sequence[str] | Sequence[int]) -> list[str]:
    return [row.concentration_limit_1 or str(present[0]), row.concentration_limit_2 or str(present[1])]


def _parse_contracts(limit: str, name: str) -> int:
    return whole_contracts(parse_figure(limit, name), name)
