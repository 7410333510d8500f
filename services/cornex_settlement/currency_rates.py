"""The rate at which a foreign tick value is cleared, and what follows when a day's own rate comes late."""

from collections import defaultdict
from datetime import UTC, date, datetime
from fractions import Fraction

import structlog

from cornex.api.common.v1.common_pb2 import Period
from cornex.api.registry.v1.events_pb2 import CurrencyChanged, CurrencyRateSet
from cornex.api.settlement.v1.events_pb2 import LateRateApplied, RateMissed
from cornex.api.settlement.v1.settlement_pb2 import MissingRate, SettlementPrice
from cornex_core.exact import decimal_text
from cornex_core.futures import FuturesContract
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.domain.dated_rates import DatedRate, rate_for
from cornex_settlement.store import dated_rates, missing_rates

log = structlog.get_logger()
_EVER = datetime.max.replace(tzinfo=UTC)


class CurrencyRates:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._rates: dict[str, list[DatedRate]] = defaultdict(list)
        self._missing: dict[str, MissingRate] = {}

    def load(self, tx: Transaction) -> None:
        self._rates.clear()
        for row in tx.rows(dated_rates.select().order_by(dated_rates.c.rate_id)):
            self._rates[row.currency].append(DatedRate(row.day or self._trading_day(row.set_at), row.set_at, row.rate))
        self._missing = {rate_key(each.currency, each.date): each for each in tx.records(missing_rates, MissingRate)}

    def awaited(self) -> int:
        """How many missing rates have yet to be entered. Any thread may ask."""
        return sum(not each.entered_rate for each in list(self._missing.values()))

    def rate_set(self, tx: Transaction, event: CurrencyRateSet, at: datetime) -> None:
        rate = event.rate
        self._add(tx, rate.currency, DatedRate(date.fromisoformat(rate.date), at, rate.rate))

    def currency_changed(self, tx: Transaction, event: CurrencyChanged, at: datetime) -> None:
        """The registry's log may hold rates that have no date. Each holds for the trading day of its entry."""
        if not (currency := event.currency).date:
            self._add(tx, currency.code, DatedRate(self._trading_day(at), at, currency.rate))

    def set_for_clearing(
        self, tx: Transaction, price: SettlementPrice, contract: FuturesContract, known_at: datetime
    ) -> None:
        """A clearing that has no rate for its day takes the latest, states its date, and alerts staff."""
        if not (currency := contract.tick_currency):
            return
        day = date.fromisoformat(price.trading_day)
        if not (taken := rate_for(self._rates[currency], day, known_at)):
            set_rate(price, contract, decimal_text(contract.rate))
            return
        set_rate(price, contract, taken.rate, taken.day.isoformat())
        if taken.day < day and rate_key(currency, day) not in self._missing:
            missing = MissingRate(
                currency=currency, date=price.trading_day, taken_rate=taken.rate, taken_date=price.rate_date
            )
            # Settlement may be behind, and have heard of the day's rate by now.
            if (own := self._own_rate(currency, day, _EVER)) is not None:
                missing.entered_rate = own
            self._save(tx, missing)
            tx.emit(RateMissed(rate=missing))
            log.warning("rate_missing", currency=currency, date=price.trading_day, taken_date=price.rate_date)

    def apply_late_rates(self, tx: Transaction, trading_day: str, period: Period.ValueType, known_at: datetime) -> None:
        """This clearing pays the difference for each missing rate that was entered or corrected since the last."""
        for _, missing in sorted(self._missing.items()):
            if missing.entered_rate != missing.paid_rate:
                own = self._own_rate(missing.currency, date.fromisoformat(missing.date), known_at)
                if own is not None and own != missing.paid_rate:
                    missing.paid_rate = own
                    self._save(tx, missing)
                    tx.emit(LateRateApplied(rate=missing, trading_day=trading_day, period=period))

    def _own_rate(self, currency: str, day: date, known_at: datetime) -> str | None:
        found = rate_for(self._rates[currency], day, known_at)
        return found.rate if found and found.day == day else None

    def _add(self, tx: Transaction, currency: str, rate: DatedRate) -> None:
        self._rates[currency].append(rate)
        tx.add(dated_rates, rate_id=sum(map(len, self._rates.values())), currency=currency, **rate._asdict())
        if missing := self._missing.get(rate_key(currency, rate.day)):
            missing.entered_rate = rate.rate
            self._save(tx, missing)

    def _save(self, tx: Transaction, missing: MissingRate) -> None:
        key = rate_key(missing.currency, missing.date)
        self._missing[key] = missing
        tx.put(missing_rates, key=key, open=not missing.entered_rate, record=missing.SerializeToString())

    def _trading_day(self, moment: datetime) -> date:
        return self._directory.schedule.phase_at(moment).trading_day


def set_rate(price: SettlementPrice, contract: FuturesContract, rate: str, rate_date: str = "") -> None:
    if rate:
        price.rate, price.tick_value = rate, decimal_text(contract.tick_value * Fraction(rate))
    if rate_date:
        price.rate_date = rate_date
