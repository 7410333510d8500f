"""The date in the venue's zone."""

from datetime import date

from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class Today:
    """A transaction lives until the next load, so it tells the time to code that only reads."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._tx = tx

    def __call__(self) -> date:
        return self._directory.schedule.date_of(self._tx.now)

    def plus(self, settlement_days: int) -> date:
        return self._directory.schedule.calendar.shift(self(), settlement_days)
