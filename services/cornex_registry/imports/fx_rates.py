"""The import of clearing's currency rates and the National Bank's."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from cornex.api.common.v1.imports_pb2 import ImportResult, RowRefusal
from cornex.api.registry.v1.commodities_pb2 import SetCurrencyRequest
from cornex.api.registry.v1.events_pb2 import OfficialRateSet
from cornex.api.registry.v1.fx_rates_pb2 import FX_RATE_TYPE_CLEARING, FX_RATE_TYPE_OFFICIAL, FxRateRow
from cornex.api.registry.v1.lot_market_pb2 import SetOfficialRateRequest
from cornex_core.commodities import RUB
from cornex_core.exact import check_count, decimal_text, parse_decimal
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.lot_directory import rate_key
from cornex_reference.old_exposures import Exposures
from cornex_registry.currencies import CurrencyChange
from cornex_registry.imports.base import Keepers, ValueImport
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import check_fields, filled
from cornex_runtime.wire import by_value

_RATE_DECIMALS = 10


class FxRateImport(ValueImport[FxRateRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "number of units": "units",
        "BAD_CODE": "currency",
        "MISSING_FIELD": "haircut",
    }

    def __init__(
        self,
        tx: Transaction,
        keepers: Keepers,
        exposures: Exposures,
        confirmed: bool,
        quoted_in: str,
        only_in_use: bool,
    ) -> None:
        super().__init__(tx, keepers, exposures, confirmed)
        self._quoted_in = quoted_in
        self._only_in_use = only_in_use
        self._passed_over: list[str] = []
        self._with_official_rates = {rate.currency for rate in self._directory.lots.rates.values()}
        # A file may give a currency's rates for several days, so each row goes on from the one before.
        self._currencies = dict(self._directory.cleared.currencies)
        self._changes: list[CurrencyChange] = []

    def run(self, rows: Sequence[Any], dry_run: bool) -> ImportResult:
        result = super().run(rows, dry_run)
        if not result.refusals:
            result.unchanged -= len(self._passed_over)
            result.passed_over.extend(sorted(set(self._passed_over)))
        if len(self._passed_over) == len(rows):
            message = "The exchange uses none of the table's currencies yet; name those to take up (--currency)."
            result = ImportResult(refusals=[RowRefusal(reason="NO_CURRENCY_IN_USE", message=message)])
        return result

    def apply(self) -> None:
        super().apply()
        for change in self._changes:
            self._keepers.currencies.enter(self._tx, change)

    def check(self, row: FxRateRow) -> bool:
        if row.type not in (FX_RATE_TYPE_CLEARING, FX_RATE_TYPE_OFFICIAL):
            raise invalid("BAD_TYPE", "The type must be clearing or official.", subject="type")
        is_clearing = row.type == FX_RATE_TYPE_CLEARING
        kind, base = ("clearing", RUB) if is_clearing else ("official", self._directory.lots.rules.currency)
        if self._quoted_in not in ("", base):
            message = f"The rate is in {self._quoted_in[:8]}, but the exchange's {kind} rates are in {base}."
            raise against_rules("WRONG_CURRENCY", message, subject="type")
        if self._only_in_use and row.currency not in (self._currencies if is_clearing else self._with_official_rates):
            self._passed_over.append(row.currency)
            return False
        return self._check_clearing(row) if is_clearing else self._check_official(row)

    def _check_clearing(self, row: FxRateRow) -> bool:
        check_fields(row, "A clearing rate", ["rate"], [])
        keeper, present = self._keepers.currencies, self._currencies.get(row.currency)
        asked = SetCurrencyRequest(
            code=row.currency, rate=_for_one_unit(row), **filled(row, "date", "haircut", "accepted")
        )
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


def _for_one_unit(row: FxRateRow) -> str:
    if not row.HasField("units") or check_count(row.units, "number of units", 1, 1_000_000) == 1:
        return row.rate
    rate = parse_decimal(row.rate, "rate") / row.units
    if 10**_RATE_DECIMALS % rate.denominator:
        message = f"{row.rate} for {row.units} units has over {_RATE_DECIMALS} decimals for one; give the rate for one."
        raise invalid("INEXACT_RATE", message, subject="units")
    return decimal_text(rate)
