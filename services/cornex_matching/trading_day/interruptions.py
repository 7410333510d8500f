"""Records, as automatic halts, the times when the timetable allows trading in futures but the exchange cannot."""

from datetime import timedelta

from cornex_core.explanation import Explanation, Term
from cornex_matching.trading_day.busy_time import BusyTime
from cornex_matching.trading_day.conditions import TradingConditions
from cornex_matching.trading_day.halts import Halts
from cornex_matching.trading_day.records import FUTURES
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

RESUME_TIMER = "back_up"
LATE_OPENING_TIMER = "late_opening"
PULSE_TIMER = "open_books_pulse"
_ON_TIME = timedelta(minutes=1)
_PULSE = timedelta(seconds=10)


class Interruptions:
    """Halts futures automatically while they cannot trade, though the timetable allows it.

    There are three causes: a clearing that is late, a shard that does not confirm an opening, and an outage.
    """

    def __init__(
        self, conditions: Kept[TradingConditions], halts: Halts, busy: BusyTime, shard: int, real_clock: bool
    ) -> None:
        self._conditions = conditions
        self._halts = halts
        self._busy = busy
        self._shard = shard
        self._real_clock = real_clock

    def phase_entered(self, tx: Transaction) -> None:
        day = self._conditions.state.day
        if day.is_in_session and (late := day.uncleared):
            reason = Explanation("halt.late_clearing", trading_day=late.trading_day, period=Term(late.period.value))
            self._halts.begin_automatic(tx, reason)
        elif day.is_in_session:
            self._halt_if_down(tx)
        if day.awaits_shards and not self._shard:
            tx.timers.set(LATE_OPENING_TIMER, FUTURES, tx.now + _ON_TIME)
        self.watch_for_outages(tx)

    def phase_announced(self, tx: Transaction, awaited_shards: bool) -> None:
        if awaited_shards and not tx.timers.is_set(RESUME_TIMER, FUTURES):
            self.resume(tx)
        if not self._conditions.state.day.awaits_shards:
            tx.timers.cancel(LATE_OPENING_TIMER, FUTURES)

    def opening_is_late(self, tx: Transaction, _: str) -> None:
        self._halts.begin_automatic(tx, Explanation("halt.shard_down"))

    def watch_for_outages(self, tx: Transaction) -> None:
        """While the books are open a stored timer keeps firing, so the one that is late tells when an outage began."""
        is_watched = self._real_clock and not self._shard and self._conditions.state.day.is_in_session
        if is_watched and not tx.timers.is_set(PULSE_TIMER, FUTURES):
            tx.timers.set(PULSE_TIMER, FUTURES, tx.actual_time + _PULSE)

    def pulse(self, tx: Transaction, _: str) -> None:
        if self._conditions.state.day.is_in_session:
            self._halt_if_down(tx)
        self.watch_for_outages(tx)

    def resume(self, tx: Transaction, _: str = FUTURES) -> None:
        """One cause is over: the timers that an outage held up have all fired, or a clearing or a shard has come."""
        if not self._conditions.state.day.is_held_up:
            self._halts.end_automatic(tx)

    def _halt_if_down(self, tx: Transaction) -> None:
        if tx.was_down_at(tx.now, _ON_TIME + self._busy.since(tx.now)):
            self._halts.begin_automatic(tx, Explanation("halt.outage"))
            tx.timers.set(RESUME_TIMER, FUTURES, tx.actual_time)
