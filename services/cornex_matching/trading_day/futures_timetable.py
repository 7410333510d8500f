"""Runs the futures' timetable: opens and closes the books, and marks each period's end in the event stream."""

from dataclasses import replace
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import ClearingCompleted, PriceApplied
from cornex.api.matching.v1.events_pb2 import PeriodEnded, PhaseChanged, TradingDayReached
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.instrument import Market
from cornex_core.timetable import Schedule
from cornex_matching import store
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.order import CancelReason
from cornex_matching.domain.trading_day.futures_day import SettlementPeriod
from cornex_matching.trading_day.conditions import TradingConditions
from cornex_matching.trading_day.interruptions import Interruptions
from cornex_matching.trading_day.records import FUTURES, period_key
from cornex_reference.conversions import PERIODS, WIRE_PERIODS
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.wire import moment, timestamp

PHASE_TIMER = "next_phase"


class FuturesTimetable:
    """Takes the futures' books through the phases of the trading day.

    Every shard keeps to the timetable by itself, and shard 0 speaks for them all.
    """

    def __init__(
        self,
        conditions: Kept[TradingConditions],
        books: Kept[LiveBooks],
        interruptions: Interruptions,
        markers: Markers,
        shard: int,
    ) -> None:
        self._conditions = conditions
        self._books = books
        self._interruptions = interruptions
        self._markers = markers
        self._shard = shard

    @property
    def _schedule(self) -> Schedule:
        return self._conditions.state.markets().futures.schedule

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        conditions = self._conditions.state
        if self._shard and all(each.shard != self._shard for each in conditions.markets().futures.contracts.values()):
            # A new shard reads old calendars at today's time, and must not keep to one of them.
            conditions.set_day(tx, replace(conditions.day, phase=None))
        if conditions.day.trading_day == self._schedule.phase_at(tx.now).trading_day:
            self._set_timer(tx)
        else:  # After an outage, an edit can arrive when the old calendar has already begun another day.
            self.enter_phase(tx, FUTURES)

    def enter_phase(self, tx: Transaction, _: str) -> None:
        conditions, books = self._conditions.state, self._books.state
        before, phase = conditions.day, self._schedule.phase_at(tx.now)
        if before.phase and (period := before.period_ended_by(phase)):
            self._end_period(tx, period, before.phase.starts_at)
        conditions.set_day(tx, before.entering(phase))
        if phase.trading_day != before.trading_day:
            # The marker has fixed all that the evening price depends on, so the day's orders lapse now.
            books.cancel_all(books.engine.orders_in(Market.FUTURES), CancelReason.DAY_ENDED)
            self.tell_day(tx)
        self._markers.emit(
            tx, PhaseChanged(trading_day=phase.trading_day.isoformat(), open=phase.open, changed_at=timestamp(tx.now))
        )
        self._interruptions.phase_entered(tx)
        self._set_timer(tx)

    def tell_day(self, tx: Transaction) -> None:
        """Also at each start, for a follower that is newer than the last change of day."""
        if phase := self._conditions.state.day.phase:
            self._markers.emit(tx, TradingDayReached(trading_day=phase.trading_day.isoformat()))

    def phase_announced(self, tx: Transaction, event: PhaseChanged, _: datetime) -> None:
        """Every shard has reached this phase."""
        before = day = self._conditions.state.day
        if not before.phase:
            return
        if event.open:
            day = day.announced(date.fromisoformat(event.trading_day))
        has_passed_here = self._shard and moment(event.changed_at) >= before.phase.starts_at
        if has_passed_here and day.uncleared and self._take_kept_tops(tx, day.uncleared):
            # Shard 0 never asked for this period, having met a new calendar first, so it will have no clearing.
            day = day.cleared(day.uncleared)
        self._conditions.state.set_day(tx, day)
        self._interruptions.phase_announced(tx, before.awaits_shards)

    def own_tops(self, tx: Transaction, event: PeriodEnded) -> PeriodEnded:
        """This shard's part of the marker. It has ended no such period if it is newer, or met a new calendar first."""
        period = SettlementPeriod(date.fromisoformat(event.trading_day), PERIODS[event.period])
        return self._take_kept_tops(tx, period) or self._tops(period)

    def clearing_completed(self, tx: Transaction, event: ClearingCompleted, _: datetime) -> None:
        conditions = self._conditions.state
        conditions.keep_futures_prices(tx, event.prices)
        day = conditions.day.cleared(SettlementPeriod(date.fromisoformat(event.trading_day), PERIODS[event.period]))
        if day != conditions.day:
            conditions.set_day(tx, day)
            self._interruptions.resume(tx)

    def price_applied(self, tx: Transaction, event: PriceApplied, _: datetime) -> None:
        self._conditions.state.keep_futures_prices(tx, [event.price])

    def _end_period(self, tx: Transaction, period: SettlementPeriod, started_at: datetime) -> None:
        """A shard after the first keeps its best orders until shard 0 asks for them."""
        tops = self._tops(period)
        if self._shard:
            tx.put(store.period_ends, period=period_key(period), record=tops.SerializeToString())
            return
        marker = PeriodEnded(
            trading_day=period.trading_day.isoformat(),
            period=WIRE_PERIODS[period.period],
            started_at=timestamp(started_at),
            ended_at=timestamp(tx.now),
            tops=tops.tops,
        )
        self._markers.emit(tx, marker)

    def _tops(self, period: SettlementPeriod) -> PeriodEnded:
        contracts = self._conditions.state.markets().futures.trading_on(period.trading_day, self._shard)
        return PeriodEnded(tops=self._books.state.tops(contracts))

    def _take_kept_tops(self, tx: Transaction, period: SettlementPeriod) -> PeriodEnded | None:
        if kept := tx.record(store.period_ends, PeriodEnded, period_key(period)):
            tx.delete(store.period_ends, period_key(period))
        return kept

    def _set_timer(self, tx: Transaction) -> None:
        tx.timers.set(PHASE_TIMER, FUTURES, self._schedule.phase_after(tx.now).starts_at)
