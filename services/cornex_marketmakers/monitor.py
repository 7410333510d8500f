"""Measures presence from the times of matching's events, never from this service's own clock."""

from dataclasses import astuple, dataclass
from datetime import date, datetime, timedelta

from cornex.api.common.v1.common_pb2 import PERIOD_INTRADAY, PERIOD_LISTING
from cornex.api.marketmakers.v1.events_pb2 import MakerCameBack, MakerFellOut, PresenceMeasured
from cornex.api.matching.v1.events_pb2 import HaltChanged, OrderChanged, PhaseChanged
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_marketmakers import store
from cornex_marketmakers.duty import Duty
from cornex_marketmakers.roster import Roster
from cornex_marketmakers.trading_days import TradingDays
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import KeptPrices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, timestamp

QUANTUM_TIMER = "quantum_begins"
_ON_TIME = timedelta(seconds=5)


@dataclass
class Monitor:
    _directory: Directory
    _days: TradingDays
    _roster: Roster

    def load(self, tx: Transaction) -> None:
        self._intraday_prices = KeptPrices(tx, store.intraday_prices, self._directory)
        self._halts = KeptHalts(store.open_halts)
        self._halts.load(tx)

    def price_for(self, duty: Duty) -> int:
        return self._intraday_prices.of(duty.contract)

    def is_halted(self, duty: Duty) -> bool:
        return self._halts.cover(duty.contract.code)

    def prices_fixed(self, tx: Transaction, event: PricesFixed, _: datetime) -> None:
        if event.period == PERIOD_INTRADAY:
            self._intraday_prices.keep(tx, event.prices)

    def price_set(self, tx: Transaction, event: PriceSet, _: datetime) -> None:
        if event.price.period == PERIOD_LISTING:
            self._intraday_prices.keep(tx, [event.price])

    def order_changed(self, tx: Transaction, event: OrderChanged, at: datetime) -> None:
        order = event.order
        if not (duties := self._roster.by_place.get((order.account, order.contract))) or order.counterparty:
            return
        side, price = SIDES[order.side], duties[0].contract.grid.ticks(order.price)
        for duty in duties:
            self._measure(tx, duty, at)
            duty.quote.set(order.order_id, side, price, order.open)
            # The timer may have judged the quantum's start before an order from just before it had arrived.
            self._judge(tx, duty, max(at, duty.starts_at) if duty.is_out else at)
        if order.open:
            place = {"account": order.account, "contract": order.contract, "side": int(side), "price": price}
            tx.put(store.maker_orders, order_id=order.order_id, open=order.open, **place)
        else:
            tx.delete(store.maker_orders, order.order_id)

    def halt_changed(self, tx: Transaction, event: HaltChanged, _: datetime) -> None:
        at = moment(event.halt.ended_at if event.halt.HasField("ended_at") else event.halt.started_at)
        self._catch_up(tx, at)
        self._halts.halt_changed(tx, event, at)
        self._catch_up(tx, at)

    def phase_changed(self, tx: Transaction, event: PhaseChanged, _: datetime) -> None:
        at = moment(event.changed_at)
        day, schedule = date.fromisoformat(event.trading_day), self._directory.schedule
        self._catch_up(tx, at)
        if self._days.note(tx, day, event.open):
            self._roster.begin_day(tx, day, at)
            marked = {schedule.at(day, each) for each in astuple(schedule.timetable)}
            for starts_at in {duty.starts_at for duty in self._roster.duties if duty.starts_at > tx.now} - marked:
                tx.timers.set(QUANTUM_TIMER, starts_at.isoformat(), starts_at)
            self._catch_up(tx, at)

    def quantum_begins(self, tx: Transaction, _: str) -> None:
        """Matching marks no time off its timetable. This only tells who is out, and measures nothing."""
        for duty in () if tx.was_down_at(tx.now, _ON_TIME) else self._roster.duties:
            self._judge(tx, duty, tx.now)

    def _catch_up(self, tx: Transaction, at: datetime) -> None:
        for duty in self._roster.duties:
            self._measure(tx, duty, at)
            self._judge(tx, duty, at)

    def _measure(self, tx: Transaction, duty: Duty, until: datetime) -> None:
        since, price = duty.meter.measured_until, self.price_for(duty)
        if duty.meter.measure(until, duty.quote, price, self.is_halted(duty)):
            self._judge(tx, duty, since)
            duty.note_measurement(price)
            duty.save(tx)
            if duty.meter.complete:
                tx.emit(PresenceMeasured(presence=duty.record))

    def _judge(self, tx: Transaction, duty: Duty, at: datetime) -> None:
        if not duty.covers(at) or self.is_halted(duty):
            return
        price, record = self.price_for(duty), duty.record
        if duty.is_out == duty.meter.counts(duty.quote, price):
            duty.is_out = not duty.is_out
            duty.save(tx)
            place = {name: getattr(record, name) for name in ("agreement_id", "member", "group", "contract", "quantum")}
            change = MakerFellOut if duty.is_out else MakerCameBack
            tx.emit(change(**place, since=timestamp(at), why=duty.describe_quote(price)))
