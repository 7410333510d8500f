"""The date in the venue's zone."""

from dataclasses import dataclass
from datetime import date

from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Today:
    """Gives today's date to the writer's code that only reads, and so is given no transaction.

    It reads the time from a kept transaction, which lives until the next load.
    """

    _directory: Directory
    _transaction: Kept[Transaction]

    def __call__(self) -> date:
        return self._directory.schedule.date_of(self._transaction.state.now)

    def plus(self, settlement_days: int) -> date:
        return self._directory.schedule.calendar.shift(self(), settlement_days)
