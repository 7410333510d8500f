"""Stored timers."""

import heapq
from datetime import datetime

from cornex_runtime.storage import store
from cornex_runtime.storage.staged_rows import StagedRows


class Timers:
    """One timer for each kind and key. Timers due at the same instant fire in order of kind, then key."""

    def __init__(self, rows: StagedRows) -> None:
        self._rows = rows
        self._due_at = {(row.kind, row.key): row.due_at for row in rows.rows(store.timers.select())}
        self._heap = sorted((due_at, name) for name, due_at in self._due_at.items())

    def set(self, kind: str, key: str, due_at: datetime) -> None:
        if self._due_at.get((kind, key)) != due_at:
            self._due_at[kind, key] = due_at
            heapq.heappush(self._heap, (due_at, (kind, key)))
            self._rows.put(store.timers, kind=kind, key=key, due_at=due_at)

    def is_set(self, kind: str, key: str) -> bool:
        return (kind, key) in self._due_at

    def is_due_by(self, kind: str, key: str, moment: datetime) -> bool:
        return self.is_set(kind, key) and self._due_at[kind, key] <= moment

    def cancel(self, kind: str, key: str) -> None:
        if self._due_at.pop((kind, key), None):
            self._rows.delete(store.timers, kind, key)

    def next_due_at(self) -> datetime | None:
        # A timer that was set again or cancelled leaves its old entry in the heap.
        while self._heap and self._due_at.get(self._heap[0][1]) != self._heap[0][0]:
            heapq.heappop(self._heap)
        return self._heap[0][0] if self._heap else None

    def next_kind(self) -> str:
        """Of the timer that `next_due_at` told of."""
        kind: str = self._heap[0][1][0]
        return kind

    def pop(self) -> tuple[str, str]:
        """Remove the timer that `next_due_at` told of."""
        _, name = heapq.heappop(self._heap)
        del self._due_at[name]
        self._rows.delete(store.timers, *name)
        return name
