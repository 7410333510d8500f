"""What the passing of time does to mini sessions."""

from datetime import timedelta

from cornex_matching.domain.mini_sessions import closing, opening, opening_price, suspensions
from cornex_matching.domain.mini_sessions.events import TimedStep
from cornex_matching.mini_sessions.live_sessions import LiveSessions
from cornex_matching.mini_sessions.recording import TIMERS
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

PULSE_TIMER = "mini_sessions_pulse"
_PULSE = timedelta(seconds=1)


class MiniSessionTimers:
    """Opens, closes and lapses mini sessions on time, and notices outages.

    While a session is open, a stored pulse fires each second. Whatever stops matching makes that timer late.
    """

    def __init__(self, live: LiveSessions) -> None:
        self._live = live

    def register(self, service: Service) -> None:
        service.starters.append(self.keep_pulse)
        service.timers |= {
            TIMERS[TimedStep.OPEN]: self.open,
            TIMERS[TimedStep.IMPROVE_PRICE]: self.improve_price,
            TIMERS[TimedStep.CLOSE]: self.close,
            TIMERS[TimedStep.LAPSE]: self.lapse,
            PULSE_TIMER: self.pulse,
        }

    def open(self, tx: Transaction, auction_id: str) -> None:
        with self._live.changing(tx) as change:
            opening.open_session(change.sessions, change.context, int(auction_id))
        self.keep_pulse(tx)

    def improve_price(self, tx: Transaction, auction_id: str) -> None:
        with self._live.changing(tx) as change:
            opening_price.improve_opening_price(change.sessions, change.context, int(auction_id))

    def close(self, tx: Transaction, auction_id: str) -> None:
        with self._live.changing(tx) as change:
            closing.close_session(change.sessions, change.context, int(auction_id))

    def lapse(self, tx: Transaction, auction_id: str) -> None:
        with self._live.changing(tx) as change:
            suspensions.give_up(change.sessions, change.context, int(auction_id))

    def pulse(self, tx: Transaction, _: str) -> None:
        with self._live.changing(tx) as change:
            closing.fail_if_interrupted(change.sessions, change.context)
        self.keep_pulse(tx)

    def keep_pulse(self, tx: Transaction) -> None:
        if not tx.timers.is_set(PULSE_TIMER, "") and self._live.could_be_interrupted():
            tx.timers.set(PULSE_TIMER, "", tx.actual_time + _PULSE)
