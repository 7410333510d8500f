"""Keeps currencies and their rates by day, and puts each rate into force on its day."""

from datetime import date, datetime
from decimal import Decimal

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex.api.registry.v1.events_pb2 import CurrencyChanged, CurrencyRateSet
from cornex_core.exposures import Exposures
from cornex_core.figures import figure_text, parse_figure
from cornex_core.refusal import invalid
from cornex_core.text import parse_date
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_registry.domain.currencies import (
    AskedCurrency,
    Currency,
    CurrencyChange,
    DayRate,
    changed_currency,
    check_usual_currency,
    comes_into_force_at,
)
from cornex_registry.records.announcer import Announcer
from cornex_registry.store import currency_rates
from cornex_runtime.commit.transaction import Transaction

RATE_TIMER = "currency_rate"


class CurrencyKeeper:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def find(self, code: str) -> Currency | None:
        if not (record := self._directory.cleared.currencies.get(code)):
            return None
        day = date.fromisoformat(record.date)
        return Currency(code, Decimal(record.rate), day, Decimal(record.haircut), record.accepted)

    def check_currency(self, now: datetime, request: api.SetCurrencyRequest, exposures: Exposures) -> CurrencyChange:
        """What the request would change. This changes nothing."""
        present = self.find(request.code)
        if request.HasField("haircut") and not request.haircut:
            raise invalid("MISSING_FIELD.currency", currency=request.code)
        asked = AskedCurrency(
            request.code,
            haircut=parse_figure(request.haircut, "haircut") if request.HasField("haircut") else None,
            rate=parse_figure(request.rate, "rate") if request.HasField("rate") else None,
            day=parse_date(request.date, "date") if request.date else None,
            accepted=request.accepted if request.HasField("accepted") else None,
        )
        change = changed_currency(present, asked, self._directory.schedule.phase_at(now).trading_day)
        if present and not request.confirmed:
            check_usual_currency(present, change, self._directory.contracts.values(), exposures)
        return change

    def enter(self, tx: Transaction, change: CurrencyChange) -> api.Currency:
        if rate := change.rate:
            schedule = self._directory.schedule
            tx.emit(CurrencyRateSet(rate=save_rate(tx, rate)))
            if rate.day > schedule.phase_at(tx.now).trading_day:
                tx.timers.set(RATE_TIMER, rate_key(rate.currency, rate.day), comes_into_force_at(rate.day, schedule))
        return self._save(tx, change.currency)

    def day_began(self, tx: Transaction, key: str) -> None:
        """A rate that was entered ahead comes into force, unless a later day's is in force already."""
        record = tx.record(currency_rates, api.CurrencyRate, key)
        assert record
        rate = read_rate(record)
        if (present := self.find(rate.currency)) and present.rate_day < rate.day:
            self._save(tx, present.with_rate(rate))

    def _save(self, tx: Transaction, currency: Currency) -> api.Currency:
        record = api.Currency(
            code=currency.code,
            rate=figure_text(currency.rate),
            date=currency.rate_day.isoformat(),
            haircut=figure_text(currency.haircut),
            accepted=currency.accepted,
        )
        self._announce(tx, CurrencyChanged(currency=record))
        return record


def read_rate(record: api.CurrencyRate) -> DayRate:
    return DayRate(record.currency, date.fromisoformat(record.date), Decimal(record.rate))


def save_rate(tx: Transaction, rate: DayRate) -> api.CurrencyRate:
    record = api.CurrencyRate(currency=rate.currency, date=rate.day.isoformat(), rate=figure_text(rate.rate))
    key = rate_key(rate.currency, rate.day)
    tx.put(currency_rates, key=key, currency=rate.currency, record=record.SerializeToString())
    return record
