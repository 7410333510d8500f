"""Measures presence from the times of matching's events, never from this service's own clock."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from cornex.api.common.v1.common_pb2 import PERIOD_INTRADAY
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.marketmakers.v1.events_pb2 import PresenceMeasured
from cornex.api.matching.v1.events_pb2 import OrderChanged, PhaseChanged
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_core.exact import decimal_text, scaled_text
from cornex_core.futures import FuturesContract
from cornex_core.side import Side
from cornex_marketmakers import store
from cornex_marketmakers.domain.presence import Meter, Obligation, Quote
from cornex_runtime.directory import Directory
from cornex_runtime.kept_prices import KeptPrices
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import MICROSECOND, SIDES, moment, timestamp

_MICROSECONDS = 10**6


@dataclass
class Watch:
    """One contract under one agreement, with its quanta that are not yet measured to their end, by row."""

    agreement: api.MakerAgreement
    contract: FuturesContract
    obligation: Obligation
    quote: Quote = field(default_factory=Quote)
    running: dict[int, tuple[api.Presence, Meter]] = field(default_factory=dict)

    def applies_on(self, day: str) -> bool:
        in_force = self.agreement.first_day <= day <= (self.agreement.last_day or day)
        return in_force and self.contract.trades_on(date.fromisoformat(day))


class Monitor:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._watches: dict[tuple[int, str], Watch] = {}
        self._by_account: dict[tuple[str, str], list[Watch]] = defaultdict(list)
        self._intraday_prices = KeptPrices(tx, store.intraday_prices, self._directory)
        self.opened_day: date | None = next((row.trading_day for row in tx.rows(store.opened_day.select())), None)
        for row in tx.rows(store.agreements.select().order_by(store.agreements.c.agreement_id)):
            self.watch(api.MakerAgreement.FromString(row.record))
        for row in tx.rows(store.maker_orders.select()):
            for watch in self._by_account[row.account, row.contract]:
                watch.quote.set(row.order_id, Side(row.side), row.price, row.open)
        for row in tx.rows(store.presence.select().where(~store.presence.c.complete)):
            record = api.Presence.FromString(row.record)
            self._run(self._watches[record.agreement_id, record.contract], row.presence_id, record)

    def watch(self, agreement: api.MakerAgreement) -> None:
        for terms in agreement.obligations:
            contract = self._directory.contracts[terms.contract]
            floor = Fraction(terms.spread_floor) / contract.grid.tick
            watch = Watch(agreement, contract, Obligation(Fraction(terms.spread_rate), floor, terms.size))
            self._watches[agreement.agreement_id, contract.code] = watch
            for account in agreement.accounts:
                self._by_account[account, contract.code].append(watch)

    def prices_fixed(self, tx: Transaction, event: PricesFixed, _: datetime) -> None:
        if event.period == PERIOD_INTRADAY:
            self._intraday_prices.keep(tx, event.prices)

    def order_changed(self, tx: Transaction, event: OrderChanged, at: datetime) -> None:
        order = event.order
        if not (watches := self._by_account.get((order.account, order.contract))):
            return
        side, price = SIDES[order.side], watches[0].contract.grid.ticks(order.price)
        for watch in watches:
            self._measure(tx, watch, at)
            watch.quote.set(order.order_id, side, price, order.open)
        if order.open:
            place = {"account": order.account, "contract": order.contract, "side": int(side), "price": price}
            tx.put(store.maker_orders, order_id=order.order_id, open=order.open, **place)
        else:
            tx.delete(store.maker_orders, order.order_id)

    def phase_changed(self, tx: Transaction, event: PhaseChanged, at: datetime) -> None:
        day = date.fromisoformat(event.trading_day)
        if event.open and day != self.opened_day:
            self.opened_day = day
            tx.put(store.opened_day, market="futures", trading_day=day)
            for watch in self._watches.values():
                if watch.applies_on(event.trading_day):
                    self._begin_day(tx, watch, day)
        for watch in self._watches.values():
            self._measure(tx, watch, at)

    def _begin_day(self, tx: Transaction, watch: Watch, day: date) -> None:
        for number, quantum in enumerate(watch.agreement.quanta):
            starts_at, ends_at = self._on(day, quantum.start), self._on(day, quantum.end)
            record = api.Presence(
                agreement_id=watch.agreement.agreement_id,
                member=watch.agreement.member,
                trading_day=day.isoformat(),
                quantum=number,
                contract=watch.contract.code,
                seconds_present="0",
                quantum_seconds=_seconds(ends_at - starts_at),
                percent="0.00",
                measured_until=timestamp(starts_at),
            )
            presence_id = tx.next_number("presence")
            self._run(watch, presence_id, record)
            _save(tx, presence_id, record)

    def _run(self, watch: Watch, presence_id: int, record: api.Presence) -> None:
        meter = Meter(
            watch.obligation,
            ends_at=self._on(date.fromisoformat(record.trading_day), watch.agreement.quanta[record.quantum].end),
            measured_until=moment(record.measured_until),
            present=int(Fraction(record.seconds_present) * _MICROSECONDS) * MICROSECOND,
            allowed_spread=Fraction(record.allowed_spread) / watch.contract.grid.tick
            if record.allowed_spread
            else None,
        )
        watch.running[presence_id] = record, meter

    def _measure(self, tx: Transaction, watch: Watch, until: datetime) -> None:
        price = self._intraday_prices.of(watch.contract)
        for presence_id, (record, meter) in list(watch.running.items()):
            if not meter.measure(until, watch.quote, price):
                continue
            assert meter.allowed_spread is not None
            record.allowed_spread = decimal_text(meter.allowed_spread * watch.contract.grid.tick)
            record.seconds_present = _seconds(meter.present)
            record.percent = scaled_text(meter.present * 100 * 100 // timedelta(seconds=int(record.quantum_seconds)), 2)
            record.measured_until.FromDatetime(meter.measured_until)
            record.complete = meter.complete
            _save(tx, presence_id, record)
            if meter.complete:
                del watch.running[presence_id]
                tx.emit(PresenceMeasured(presence=record))

    def _on(self, day: date, time_of_day: str) -> datetime:
        return self._directory.schedule.at(day, time.fromisoformat(time_of_day))


def _seconds(span: timedelta) -> str:
    return decimal_text(Fraction(span // MICROSECOND, _MICROSECONDS))


def _save(tx: Transaction, presence_id: int, record: api.Presence) -> None:
    tx.put(
        store.presence,
        presence_id=presence_id,
        member=record.member,
        trading_day=date.fromisoformat(record.trading_day),
        complete=record.complete,
        record=record.SerializeToString(),
    )
