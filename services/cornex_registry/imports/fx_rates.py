"""The import of clearing's currency rates and the National Bank's."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, ClassVar

from sqlalchemy import Select, select

from cornex.api.common.v1.imports_pb2 import ImportResult, RowRefusal
from cornex.api.registry.v1.commodities_pb2 import CurrencyRate
from cornex.api.registry.v1.events_pb2 import OfficialRateSet
from cornex.api.registry.v1.fx_rates_pb2 import (
    FX_RATE_TYPE_CLEARING,
    FX_RATE_TYPE_OFFICIAL,
    FxRateRow,
    ImportFxRatesRequest,
)
from cornex.api.registry.v1.lot_market_pb2 import SetOfficialRateRequest
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation, Term
from cornex_core.figures import parse_figure
from cornex_core.import_limits import MAX_IMPORT_ROWS
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import parse_date
from cornex_reference.lot_directory import rate_key
from cornex_registry.currencies.keeper import read_rate
from cornex_registry.domain.currencies import (
    AskedCurrency,
    CurrencyChange,
    changed_currency,
    check_quoted_in,
    check_usual_currency,
    rate_of_one_unit,
)
from cornex_registry.imports.comparing import Change, Grounds, Keepers, RegistryImport
from cornex_registry.store import currency_rates
from cornex_runtime.explanations import refusal_message
from cornex_runtime.rpc.imports import check_fields, filled


class FxRateImport(RegistryImport[FxRateRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "number of units": "units",
        "BAD_CODE": "currency",
        "MISSING_FIELD": "haircut",
    }

    def __init__(self, keepers: Keepers, request: ImportFxRatesRequest, grounds: Grounds) -> None:
        super().__init__(keepers, request, grounds)
        self._passed_over: list[str] = []
        self._stored = {read_rate(CurrencyRate.FromString(row.record)) for row in grounds.stored}
        # A file may give a currency's rates for several days, so each row goes on from the one before.
        self._so_far = {code: keepers.currencies.find(code) for code in self._directory.cleared.currencies}
        self._changes: list[CurrencyChange] = []

    @classmethod
    def query(cls, request: ImportFxRatesRequest, trading_day: date) -> Select[Any]:
        """The clearing house's rates for the days that the rows name."""
        keys = (rate_key(row.currency, row.date or trading_day) for row in request.rows[:MAX_IMPORT_ROWS])
        return select(currency_rates.c.record).where(currency_rates.c.key.in_(filter(str.isprintable, keys)))

    def check_all(self, rows: Sequence[Any]) -> ImportResult:
        result = super().check_all(rows)
        if len(self._passed_over) == len(rows):
            told = refusal_message(against_rules("NO_CURRENCY_IN_USE"))
            return ImportResult(
                refusals=[RowRefusal(reason=told.reason, message=told.message, explanation=told.explanation)]
            )
        if not result.refusals:
            result.unchanged -= len(self._passed_over)
            result.passed_over.extend(sorted(set(self._passed_over)))
        return result

    def changes(self) -> Iterator[Change]:
        yield from super().changes()
        for change in self._changes:
            yield partial(self._keepers.currencies.enter, change=change)

    def check(self, row: FxRateRow) -> bool:
        if row.type == FX_RATE_TYPE_CLEARING:
            check_quoted_in(self._request.quoted_in, RUB, Term("clearing"))
            return self._is_wanted(row.currency, self._so_far) and self._check_clearing(row)
        if row.type == FX_RATE_TYPE_OFFICIAL:
            known = self._directory.lots.official_rates
            check_quoted_in(self._request.quoted_in, known.home_currency, Term("official"))
            return self._is_wanted(row.currency, known.history) and self._check_official(row)
        raise invalid("BAD_TYPE.rate", subject="type")

    def _is_wanted(self, currency: str, in_use: Mapping[str, object]) -> bool:
        if self._request.only_in_use and currency not in in_use:
            self._passed_over.append(currency)
            return False
        return True

    def _check_clearing(self, row: FxRateRow) -> bool:
        check_fields(row, Term("a clearing rate"), ["rate"], [])
        present, trading_day = (
            self._so_far.get(row.currency),
            self._directory.schedule.phase_at(self._grounds.now).trading_day,
        )
        currency, rate = change = changed_currency(present, _parse_clearing_rate(row), trading_day)
        assert rate
        what = Explanation("registry_row.clearing_rate", currency=rate.currency, day=rate.day)
        self._check_first((rate.currency, rate.day), what, "currency")
        if currency == present and rate in self._stored:
            return False
        if present and not self._request.confirmed:
            check_usual_currency(present, change, self._directory.contracts.values(), self._grounds.exposures)
        self._so_far[currency.code] = currency
        self._changes.append(change)
        return True

    def _check_official(self, row: FxRateRow) -> bool:
        check_fields(row, Term("an official rate"), ["rate", "date"], ["haircut", "accepted"])
        key = rate_key(row.currency, row.date)
        self._check_first(
            key, Explanation("registry_row.official_rate", currency=row.currency, day=row.date), "currency"
        )
        rate = self._keepers.lots.check_rate(
            SetOfficialRateRequest(
                **filled(row, "currency", "date", "rate", "units"), confirmed=self._request.confirmed
            )
        )
        return self._note(OfficialRateSet(rate=rate), rate, self._directory.lots.rates.get(key))


def _parse_clearing_rate(row: FxRateRow) -> AskedCurrency:
    return AskedCurrency(
        row.currency,
        rate=rate_of_one_unit(parse_figure(row.rate, "rate"), row.units if row.HasField("units") else 1),
        haircut=parse_figure(row.haircut, "haircut") if row.haircut else None,
        day=parse_date(row.date, "date") if row.date else None,
        accepted=row.accepted if row.HasField("accepted") else None,
    )
