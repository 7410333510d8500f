"""What the passing of time does to lot sessions."""

from datetime import timedelta

from cornex_matching.domain.lots import control, windows
from cornex_matching.lots.live_boards import LiveBoards
from cornex_matching.lots.recording import DAY_END_TIMER, window_of
from cornex_runtime.commit.receipts import PartDone
from cornex_runtime.commit.transaction import Transaction

_BETWEEN_PARTS = timedelta(milliseconds=50)


class LotTimers:
    def __init__(self, boards: LiveBoards, real_clock: bool) -> None:
        self._boards = boards
        self._real_clock = real_clock

    def window_ended(self, tx: Transaction, key: str) -> None:
        session_id, lot = window_of(key)
        with self._boards.changing(tx, session_id) as change:
            windows.close_window(change.board, change.context, lot)

    def day_ended(self, tx: Transaction, session_id: str) -> None:
        """A large session ends in parts, except on the simulated clock, which might stop before the next."""
        if not self._real_clock:
            self._boards.apply_whole(tx, int(session_id), control.end_with_day)
            return
        try:
            with self._boards.changing(tx, int(session_id)) as change:
                control.end_with_day(change.board, change.context)
        except PartDone:
            tx.timers.set(DAY_END_TIMER, session_id, tx.actual_time + _BETWEEN_PARTS)

    def service_started(self, tx: Transaction) -> None:
        for session_id in self._boards.session_ids():
            with self._boards.changing(tx, session_id) as change:
                windows.restart_after_outage(change.board, change.context)
