"""Runs the futures' timetable: opens and closes the books, and marks each period's end in the event stream."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from cornex.api.clearing.v1.events_pb2 import ClearingCompleted, PriceApplied
from cornex.api.matching.v1.events_pb2 import PeriodEnded, PhaseChanged, TopOfBook, TradingDayReached
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.futures import FuturesContract
from cornex_core.refusal_text import against_rules, unavailable
from cornex_core.timetable import Period, Phase
from cornex_matching import store
from cornex_matching.books import Books
from cornex_matching.halts import Halts
from cornex_matching.messages import top_message
from cornex_reference.conversions import PERIODS, WIRE_PERIODS
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import ContractPrice, KeptPrices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.events.markers import Markers
from cornex_runtime.wire import changed, moment, timestamp

PHASE_TIMER = "next_phase"
BACK_UP_TIMER = "back_up"
OPENING_TIMER = "late_opening"
PULSE_TIMER = "open_books_pulse"
_MARKET = "futures"
_ON_TIME = timedelta(minutes=1)
_PULSE = timedelta(seconds=10)


class TradingDay:
    """There is no phase until the calendar arrives, which is the registry's first event."""

    def __init__(self, directory: Directory, books: Books, halts: Halts, markers: Markers, real_clock: bool) -> None:
        self._real_clock = real_clock
        self._markers = markers
        self._directory = directory
        self._books = books
        self._halts = halts

    def load(self, tx: Transaction) -> None:
        self._phase: Phase | None = None
        self._uncleared_period = ""
        self._announced_day: date | None = None
        self._price_limits: dict[str, tuple[int, int]] = {}
        self._prices = KeptPrices(tx, store.settlement_prices, self._directory)
        if row := tx.row(store.phases.select()):
            self._phase = Phase(row.starts_at, row.trading_day, row.open, Period(row.period) if row.period else None)
            self._uncleared_period, self._announced_day = row.uncleared_period, row.announced_day
            self._books.trading_day = row.trading_day

    def settlement_price(self, contract: FuturesContract) -> int:
        return self._prices.of(contract)

    def price_limits(self, contract: FuturesContract) -> tuple[int, int]:
        if contract.code not in self._price_limits:
            self._price_limits[contract.code] = contract.price_limits(self.settlement_price(contract))
        return self._price_limits[contract.code]

    def is_open(self, contract: FuturesContract) -> bool:
        phase = self._phase
        if self._uncleared_period or self._halts.over(contract.code) or not self._prices.is_priced(contract):
            return False
        if not (phase and phase.open and phase.trading_day == self._announced_day):
            return False
        return contract.trades_on(phase.trading_day)

    def check_open(self, contract: FuturesContract, now: datetime) -> None:
        if self.is_open(contract):
            return
        schedule = self._directory.schedule
        if not contract.trades_on(self._books.trading_day):
            why = f"{contract.code} trades from {contract.first_trading_day} to {contract.expiry}."
        elif halt := self._halts.over(contract.code):
            raise against_rules("TRADING_SUSPENDED", f"Trading in {contract.code} is halted: {halt.reason}")
        elif not self._prices.is_priced(contract):
            why = f"{contract.code} opens as soon as it has its first settlement price."
        elif self._phase and self._phase.open and not self._uncleared_period:
            raise unavailable("MATCHING_UNAVAILABLE", "The day opens once every shard has reached it; retry shortly.")
        elif self._phase and self._phase.open:
            why = f"The books reopen as soon as the {self._uncleared_period} clearing is complete."
        else:
            why = f"The books are closed until {schedule.text(schedule.next_opening(now))}."
        raise against_rules("NOT_OPEN", why)

    def calendar_changed(self, tx: Transaction, _: CalendarChanged, __: datetime) -> None:
        shard = self._books.shard
        if shard and not any(each.shard == shard for each in self._directory.contracts.values()):
            self._phase = None  # A new shard reads old calendars at today's time, and must not keep to one of them.
        if self._phase and self._phase.trading_day == self._directory.schedule.phase_at(tx.now).trading_day:
            self._set_timer(tx)
        else:  # After an outage, an edit can arrive when the old calendar has already begun another day.
            self.enter_phase(tx, _MARKET)

    def enter_phase(self, tx: Transaction, _: str) -> None:
        ending, phase = self._phase, self._directory.schedule.phase_at(tx.now)
        if ending and ending.period and (ending.period, ending.trading_day) != (phase.period, phase.trading_day):
            self._end_period(tx, ending, ending.period)
        is_new_day = not ending or ending.trading_day != phase.trading_day
        if ending and is_new_day:
            # The marker has fixed all that the evening price depends on, so the day's orders lapse now.
            self._books.end_futures_day()
        self._phase, self._books.trading_day = phase, phase.trading_day
        if is_new_day:
            self.tell_day(tx)
        self._markers.emit(
            tx, PhaseChanged(trading_day=phase.trading_day.isoformat(), open=phase.open, changed_at=timestamp(tx.now))
        )
        if phase.open and self._uncleared_period:
            self._halts.begin_automatic(tx, f"The {self._uncleared_period} clearing is not complete.")
        elif phase.open:
            self._halt_if_down(tx)
        if self._awaits_shards() and not self._books.shard:
            tx.timers.set(OPENING_TIMER, _MARKET, tx.now + _ON_TIME)
        self._save(tx, phase)
        self._set_timer(tx)
        self.watch_for_outages(tx)

    def watch_for_outages(self, tx: Transaction) -> None:
        """While the books are open a stored timer keeps firing, so the one that is late tells when an outage began."""
        is_watched = self._real_clock and not self._books.shard and self._phase and self._phase.open
        if is_watched and not tx.timers.is_set(PULSE_TIMER, _MARKET):
            tx.timers.set(PULSE_TIMER, _MARKET, tx.actual_time + _PULSE)

    def pulse(self, tx: Transaction, _: str) -> None:
        if self._phase and self._phase.open:
            self._halt_if_down(tx)
        self.watch_for_outages(tx)

    def _halt_if_down(self, tx: Transaction) -> None:
        if tx.was_down_at(tx.now, _ON_TIME):
            self._halts.begin_automatic(tx, "The exchange was down.")
            tx.timers.set(BACK_UP_TIMER, _MARKET, tx.actual_time)

    def tell_day(self, tx: Transaction) -> None:
        """Also at each start, for a follower that is newer than the last change of day."""
        if self._phase:
            self._markers.emit(tx, TradingDayReached(trading_day=self._phase.trading_day.isoformat()))

    def phase_announced(self, tx: Transaction, event: PhaseChanged, _: datetime) -> None:
        """A day's first order must come after the event that opens it, which marketmakers starts measuring from."""
        if not self._phase:
            return
        was_waiting = self._awaits_shards()
        if event.open:
            self._announced_day = date.fromisoformat(event.trading_day)
        if self._books.shard and moment(event.changed_at) >= self._phase.starts_at:
            self._forget_unknown_period(tx)
        self._save(tx, self._phase)
        if was_waiting and not tx.timers.is_set(BACK_UP_TIMER, _MARKET):
            self.back_up(tx, _MARKET)
        if not self._awaits_shards():
            tx.timers.cancel(OPENING_TIMER, _MARKET)

    def _forget_unknown_period(self, tx: Transaction) -> None:
        """Shard 0 has passed this point and asked for no such period, having met a new calendar first."""
        if self._uncleared_period and tx.record(store.period_ends, PeriodEnded, self._uncleared_period):
            tx.delete(store.period_ends, self._uncleared_period)
            self._uncleared_period = ""

    def _awaits_shards(self) -> bool:
        return bool(self._phase and self._phase.open and self._phase.trading_day != self._announced_day)

    def opening_is_late(self, tx: Transaction, _: str) -> None:
        self._halts.begin_automatic(tx, "A shard of matching is down.")

    def own_tops(self, tx: Transaction, event: PeriodEnded) -> PeriodEnded:
        """This shard's part of the marker. It has ended no such period if it is newer, or met a new calendar first."""
        period = f"{event.trading_day} {PERIODS[event.period].value}"
        kept = tx.record(store.period_ends, PeriodEnded, period)
        tx.delete(store.period_ends, period)
        return kept or PeriodEnded(tops=self._tops(date.fromisoformat(event.trading_day)))

    def clearing_completed(self, tx: Transaction, event: ClearingCompleted, _: datetime) -> None:
        self._keep(tx, event.prices)
        if self._phase and self._uncleared_period == f"{event.trading_day} {PERIODS[event.period].value}":
            self._uncleared_period = ""
            self.back_up(tx, _MARKET)
            self._save(tx, self._phase)

    def back_up(self, tx: Transaction, _: str) -> None:
        """The timers that an outage held up have all fired, or something else that kept the books shut is over."""
        if not self._uncleared_period and not self._awaits_shards():
            self._halts.end_automatic(tx)

    def price_applied(self, tx: Transaction, event: PriceApplied, _: datetime) -> None:
        self._keep(tx, [event.price])

    def _keep(self, tx: Transaction, prices: Iterable[ContractPrice]) -> None:
        self._prices.keep(tx, prices)
        self.forget_price_limits()

    def forget_price_limits(self) -> None:
        self._price_limits.clear()

    def _end_period(self, tx: Transaction, phase: Phase, period: Period) -> None:
        self._uncleared_period = f"{phase.trading_day} {period.value}"
        marker = PeriodEnded(tops=self._tops(phase.trading_day))
        if self._books.shard:
            tx.put(store.period_ends, period=self._uncleared_period, record=marker.SerializeToString())
            return
        times = {"started_at": timestamp(phase.starts_at), "ended_at": timestamp(tx.now)}
        self._markers.emit(
            tx, changed(marker, trading_day=phase.trading_day.isoformat(), period=WIRE_PERIODS[period], **times)
        )

    def _tops(self, day: date) -> list[TopOfBook]:
        contracts = (each for _, each in sorted(self._directory.contracts.items()) if each.shard == self._books.shard)
        return [top_message(contract, self._books[contract.code]) for contract in contracts if contract.trades_on(day)]

    def _set_timer(self, tx: Transaction) -> None:
        tx.timers.set(PHASE_TIMER, _MARKET, self._directory.schedule.phase_after(tx.now).starts_at)

    def _save(self, tx: Transaction, phase: Phase) -> None:
        tx.put(
            store.phases,
            market=_MARKET,
            starts_at=phase.starts_at,
            trading_day=phase.trading_day,
            open=phase.open,
            period=phase.period.value if phase.period else None,
            uncleared_period=self._uncleared_period,
            announced_day=self._announced_day,
        )
