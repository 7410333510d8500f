"""Spreads the tries of many defaults over commits, so that order checks and commands get their turns in between."""

from dataclasses import dataclass
from datetime import datetime

from cornex_clearing.domain.due_reviews import SLICE_WEIGHT
from cornex_runtime.commit.transaction import Transaction

# A sliced timer. It goes before the defaults' own timers of the same instant, so those wait with it for a new commit.
PAUSE_TIMER = "break_in_closings"
# For an answer of matching that came during a pause. Its key is the default's number.
ANSWER_TIMER = "closing_answer"


@dataclass
class ClosingPace:
    """Counts the work on closing orders at one actual time, which on the real clock is one commit's.

    It sets a pause after each slice of that work. All that is left to do is in stored timers, so the count need not
    be exact after a rollback.
    """

    _instant: datetime | None = None
    _weight: int = 0

    def count(self, tx: Transaction, weight: int) -> None:
        self._weight = weight + (self._weight if tx.actual_time == self._instant else 0)
        self._instant = tx.actual_time
        if self._weight >= SLICE_WEIGHT:
            tx.timers.set(PAUSE_TIMER, "", tx.now)

    def pause_ended(self, tx: Transaction, _: str) -> None:
        self._weight = 0

    def puts_off_answer(self, tx: Transaction, default_id: int) -> bool:
        if is_paused := tx.timers.is_set(PAUSE_TIMER, ""):
            tx.timers.set(ANSWER_TIMER, str(default_id), tx.now)
        return is_paused
