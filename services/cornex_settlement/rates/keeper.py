"""Keeps the currency rates in the database, and announces those that were missed or paid late."""

from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import assert_never

import structlog

from cornex.api.registry.v1.events_pb2 import CurrencyChanged, CurrencyRateSet
from cornex.api.settlement.v1 import events_pb2 as events
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.figures import figure_text
from cornex_reference.conversions import WIRE_PERIODS
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.domain.currency_rates import (
    CurrencyRates,
    DatedRate,
    LateRateApplied,
    MissingRate,
    MissingRateEntered,
    RateChange,
    RateEntered,
    RateMissed,
    RateState,
)
from cornex_settlement.store import dated_rates, missing_rates

log = structlog.get_logger()


def load_rates(directory: Directory, tx: Transaction) -> RateState:
    state = RateState()
    for row in tx.rows(dated_rates.select().order_by(dated_rates.c.rate_id)):
        day = row.day or directory.schedule.phase_at(row.set_at).trading_day
        state.entered.setdefault(row.currency, []).append(DatedRate(day, row.set_at, Decimal(row.rate)))
    for missing in map(_read_missing, tx.records(missing_rates, api.MissingRate)):
        state.missing[missing.currency, missing.day] = missing
    return state


class RateKeeper:
    def __init__(self, directory: Directory, kept: Kept[RateState]) -> None:
        self._directory = directory
        self._kept = kept

    def rates(self, tx: Transaction) -> CurrencyRates:
        """The rates, with each change to them written to this transaction."""
        return CurrencyRates(self._kept.state, partial(_write, tx))

    def awaited(self) -> int:
        """How many missing rates have yet to be entered. Any thread may ask."""
        return sum(each.entered is None for each in list(self._kept.state.missing.values()))

    def rate_set(self, tx: Transaction, event: CurrencyRateSet, at: datetime) -> None:
        rate = event.rate
        self.rates(tx).enter(rate.currency, DatedRate(date.fromisoformat(rate.date), at, Decimal(rate.rate)))

    def currency_changed(self, tx: Transaction, event: CurrencyChanged, at: datetime) -> None:
        """The registry's log may hold rates that have no date. Each holds for the trading day of its entry."""
        if not (currency := event.currency).date:
            day = self._directory.schedule.phase_at(at).trading_day
            self.rates(tx).enter(currency.code, DatedRate(day, at, Decimal(currency.rate)))


def _write(tx: Transaction, change: RateChange) -> None:
    match change:
        case RateEntered(number, currency, rate):
            text = figure_text(rate.rate)
            tx.add(dated_rates, rate_id=number, currency=currency, day=rate.day, set_at=rate.set_at, rate=text)
        case MissingRateEntered(missing):
            _save_missing(tx, missing)
        case RateMissed(missing):
            record = _save_missing(tx, missing)
            tx.emit(events.RateMissed(rate=record))
            log.warning("rate_missing", currency=record.currency, date=record.date, taken_date=record.taken_date)
        case LateRateApplied(missing, day, period):
            record = _save_missing(tx, missing)
            tx.emit(events.LateRateApplied(rate=record, trading_day=day.isoformat(), period=WIRE_PERIODS[period]))
        case _:
            assert_never(change)


def _save_missing(tx: Transaction, missing: MissingRate) -> api.MissingRate:
    record = api.MissingRate(
        currency=missing.currency,
        date=missing.day.isoformat(),
        taken_rate=figure_text(missing.taken),
        taken_date=missing.taken_day.isoformat(),
        entered_rate=figure_text(missing.entered) if missing.entered else None,
        paid_rate=figure_text(missing.paid) if missing.paid else None,
    )
    key = f"{record.currency} {record.date}"
    tx.put(missing_rates, key=key, open=missing.entered is None, record=record.SerializeToString())
    return record


def _read_missing(record: api.MissingRate) -> MissingRate:
    return MissingRate(
        currency=record.currency,
        day=date.fromisoformat(record.date),
        taken=Decimal(record.taken_rate),
        taken_day=date.fromisoformat(record.taken_date),
        entered=Decimal(record.entered_rate) if record.entered_rate else None,
        paid=Decimal(record.paid_rate) if record.paid_rate else None,
    )
