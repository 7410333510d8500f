"""The import of clearing's currency rates and the National Bank's."""

from collections.abc import Mapping
from typing import ClassVar

from cornex.api.registry.v1.commodities_pb2 import SetCurrencyRequest
from cornex.api.registry.v1.events_pb2 import CurrencyChanged, OfficialRateSet
from cornex.api.registry.v1.fx_rates_pb2 import FX_RATE_TYPE_CLEARING, FX_RATE_TYPE_OFFICIAL, FxRateRow
from cornex.api.registry.v1.lot_market_pb2 import SetOfficialRateRequest
from cornex_core.refusal import invalid
from cornex_registry.imports.base import RegistryImport
from cornex_runtime.imports import check_fields, filled
from cornex_runtime.lot_directory import rate_key


class FxRateImport(RegistryImport[FxRateRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "number of units": "units",
        "BAD_CODE": "currency",
        "MISSING_FIELD": "haircut",
    }

    def check(self, row: FxRateRow) -> bool:
        if row.type == FX_RATE_TYPE_CLEARING:
            return self._check_clearing(row)
        if row.type == FX_RATE_TYPE_OFFICIAL:
            return self._check_official(row)
        raise invalid("BAD_TYPE", "The type must be clearing or official.", subject="type")

    def _check_clearing(self, row: FxRateRow) -> bool:
        self._check_first(row.currency, f"the clearing rate of {row.currency}", "currency")
        unused = ["date"] if row.units == 1 else ["date", "units"]
        check_fields(row, "A clearing rate, which is for one unit and counts at once,", ["rate"], unused)
        asked = SetCurrencyRequest(code=row.currency, **filled(row, "rate", "haircut", "accepted"))
        currency = self._keepers.commodities.checked_currency(asked)
        present = self._directory.cleared.currencies.get(row.currency)
        return self._note(CurrencyChanged(currency=currency), currency, present)

    def _check_official(self, row: FxRateRow) -> bool:
        check_fields(row, "An official rate", ["rate", "date"], ["haircut", "accepted"])
        key = rate_key(row.currency, row.date)
        self._check_first(key, f"the official rate of {row.currency} for {row.date}", "currency")
        rate = self._keepers.lots.checked_rate(
            SetOfficialRateRequest(**filled(row, "currency", "date", "rate", "units"))
        )
        return self._note(OfficialRateSet(rate=rate), rate, self._directory.lots.rates.get(key))
