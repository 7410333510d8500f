"""Marks each month's end. The services that fees follows answer with marks of their own, and fees waits for those."""

from cornex.api.registry.v1.events_pb2 import MonthEnded
from cornex_core.months import last_day, month_of
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

MONTH_TIMER = "month_end"


class MonthEnds:
    """Announces the end of each month, by a timer."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def plan(self, tx: Transaction) -> None:
        schedule = self._directory.schedule
        month = month_of(schedule.date_of(tx.now))
        tx.timers.set(MONTH_TIMER, month, schedule.end_of(last_day(month)))

    def end(self, tx: Transaction, month: str) -> None:
        tx.emit(MonthEnded(month=month))
        self.plan(tx)
