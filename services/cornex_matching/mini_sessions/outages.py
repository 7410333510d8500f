"""Notices that matching did not serve during a mini session, which suspends it in fact (NAMEX 6.1, 6.3)."""

from datetime import datetime, timedelta

from cornex.api.matching.v1.mini_session_pb2 import MINI_SESSION_STATUS_OPEN
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.sessions import Session, Sessions
from cornex_runtime.commit.transaction import Transaction

PULSE_TIMER = "mini_sessions_pulse"
_PULSE = timedelta(seconds=1)


class Outages:
    """While a session is open, a stored timer fires each second. Whatever stops matching makes that timer late.

    The simulated clock waits for every service, so on it there is no outage to notice.
    """

    def __init__(self, sessions: Sessions, closing: Closing, late_seconds: float, real_clock: bool) -> None:
        self._sessions = sessions
        self._closing = closing
        self._tolerance = timedelta(seconds=late_seconds)
        self._real_clock = real_clock

    def was_down_since(self, tx: Transaction, moment: datetime) -> bool:
        """For work that was due at the moment: whether it has waited longer than a takeover may take."""
        return self._real_clock and tx.actual_time - moment > self._tolerance

    def watch(self, tx: Transaction) -> None:
        if self._real_clock and not tx.timers.is_set(PULSE_TIMER, "") and self._open_sessions():
            tx.timers.set(PULSE_TIMER, "", tx.actual_time + _PULSE)

    def pulse(self, tx: Transaction, _: str) -> None:
        if self.was_down_since(tx, tx.now) and (interrupted := self._open_sessions()):
            self._closing.fail_for_outage(tx, interrupted, since=tx.now)
        self.watch(tx)

    def _open_sessions(self) -> list[Session]:
        return [each for each in self._sessions.in_order() if each.record.status == MINI_SESSION_STATUS_OPEN]
