"""What the passing of time does to lot sessions."""

from cornex_matching.domain.lots import control, windows
from cornex_matching.lots.live_boards import LiveBoards
from cornex_matching.lots.recording import window_of
from cornex_runtime.commit.transaction import Transaction


class LotTimers:
    def __init__(self, boards: LiveBoards) -> None:
        self._boards = boards

    def window_ended(self, tx: Transaction, key: str) -> None:
        session_id, lot = window_of(key)
        with self._boards.changing(tx, session_id) as change:
            windows.close_window(change.board, change.context, lot)

    def day_ended(self, tx: Transaction, session_id: str) -> None:
        with self._boards.changing(tx, int(session_id)) as change:
            control.end_with_day(change.board, change.context)

    def service_started(self, tx: Transaction) -> None:
        for session_id in self._boards.session_ids():
            with self._boards.changing(tx, session_id) as change:
                windows.restart_after_outage(change.board, change.context)
