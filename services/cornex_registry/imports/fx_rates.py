"""The import of clearing's currency rates and the National Bank's."""

from collections.abc import Mapping
from typing import ClassVar

from cornex.api.registry.v1.commodities_pb2 import SetCurrencyRequest
from cornex.api.registry.v1.events_pb2 import OfficialRateSet
from cornex.api.registry.v1.fx_rates_pb2 import FX_RATE_TYPE_CLEARING, FX_RATE_TYPE_OFFICIAL, FxRateRow
from cornex.api.registry.v1.lot_market_pb2 import SetOfficialRateRequest
from cornex_core.refusal import invalid
from cornex_registry.currencies import CurrencyChange
from cornex_registry.imports.base import Keepers, ValueImport
from cornex_runtime.exposures import Exposures
from cornex_runtime.imports import check_fields, filled
from cornex_runtime.lot_directory import rate_key
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import by_value


class FxRateImport(ValueImport[FxRateRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "number of units": "units",
        "BAD_CODE": "currency",
        "MISSING_FIELD": "haircut",
    }

    def __init__(self, tx: Transaction, keepers: Keepers, exposures: Exposures, confirmed: bool) -> None:
        super().__init__(tx, keepers, exposures, confirmed)
        # A file may give a currency's rates for several days, so each row goes on from the one before.
        self._currencies = dict(self._directory.cleared.currencies)
        self._changes: list[CurrencyChange] = []

    def apply(self) -> None:
        super().apply()
        for change in self._changes:
            self._keepers.currencies.enter(self._tx, change)

    def check(self, row: FxRateRow) -> bool:
        if row.type == FX_RATE_TYPE_CLEARING:
            return self._check_clearing(row)
        if row.type == FX_RATE_TYPE_OFFICIAL:
            return self._check_official(row)
        raise invalid("BAD_TYPE", "The type must be clearing or official.", subject="type")

    def _check_clearing(self, row: FxRateRow) -> bool:
        check_fields(row, "A clearing rate, which is for one unit,", ["rate"], [] if row.units == 1 else ["units"])
        keeper, present = self._keepers.currencies, self._currencies.get(row.currency)
        asked = SetCurrencyRequest(code=row.currency, **filled(row, "rate", "date", "haircut", "accepted"))
        currency, rate = change = keeper.checked(asked, present, self._tx.now)
        assert rate
        self._check_first(
            (rate.currency, rate.date), f"the clearing rate of {rate.currency} for {rate.date}", "currency"
        )
        if present and by_value(currency) == by_value(present) and keeper.is_entered(self._tx, rate):
            return False
        if present and not self._confirmed:
            keeper.check_usual(present, change, self._exposures)
        self._currencies[currency.code] = currency
        self._changes.append(change)
        return True

    def _check_official(self, row: FxRateRow) -> bool:
        check_fields(row, "An official rate", ["rate", "date"], ["haircut", "accepted"])
        key = rate_key(row.currency, row.date)
        self._check_first(key, f"the official rate of {row.currency} for {row.date}", "currency")
        rate = self._keepers.lots.checked_rate(
            SetOfficialRateRequest(**filled(row, "currency", "date", "rate", "units"), confirmed=self._confirmed)
        )
        return self._note(OfficialRateSet(rate=rate), rate, self._directory.lots.rates.get(key))
