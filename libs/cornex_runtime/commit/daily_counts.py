"""Counts what each party has done in a day, for quotas on what is stored for good."""

from datetime import date

from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.store import daily_counts


class DailyCounts:
    """State for `service.keep`. Only the latest day of each kind and party is stored."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._counts = {(row.kind, row.party): (row.day, row.done) for row in tx.rows(daily_counts.select())}

    def today(self, kind: str, party: str, day: date) -> int:
        counted_day, done = self._counts.get((kind, party), (day, 0))
        return done if counted_day == day else 0

    def add(self, kind: str, party: str, day: date, amount: int = 1) -> None:
        done = self.today(kind, party, day) + amount
        self._counts[kind, party] = day, done
        self._tx.put(daily_counts, kind=kind, party=party, day=day, done=done)
