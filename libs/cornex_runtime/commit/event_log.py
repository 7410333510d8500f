"""Reading a service's own log: the newest batches from memory, older ones from the database."""

import asyncio
import secrets
from bisect import bisect_left
from collections import deque
from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from sqlalchemy import ColumnElement, func, select

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex_runtime.storage import store
from cornex_runtime.storage.database import database_unavailable
from cornex_runtime.storage.reader import Reader

T = TypeVar("T")
_RECENT_BATCHES = 128
PAGE_BATCHES = 100
# A page ends with the batch that takes it to this size.
PAGE_BYTES = 1024 * 1024
_last, _batch = store.event_log.c.last_sequence, store.event_log.c.batch


class _Recent:
    """A batch in memory. Its size is worked out when a page first needs it, since that costs as much as serialising."""

    __slots__ = ("_size_bytes", "batch")

    def __init__(self, batch: EventBatch) -> None:
        self.batch = batch
        self._size_bytes = 0

    def sized(self) -> tuple[EventBatch, int]:
        self._size_bytes = self._size_bytes or self.batch.ByteSize()
        return self.batch, self._size_bytes


class EventLog:
    """It lasts for one `term` of the unit's writer, in which the log only grows."""

    def __init__(self, reader: Reader, head: int) -> None:
        self.head = self.head_at_start = head
        self.term = secrets.token_hex(8)  # Random, because a restored database would count the same epochs again.
        self._reader = reader
        self._recent: deque[_Recent] = deque(maxlen=_RECENT_BATCHES)
        self._grown = asyncio.Event()

    def extend(self, batches: list[EventBatch], head: int) -> None:
        if head == self.head:
            return
        # A commit that reported failure may have landed, and then only the database has its batches.
        if sum(batch.last_sequence - batch.first_sequence + 1 for batch in batches) == head - self.head:
            self._recent.extend(map(_Recent, batches))
        else:
            self._recent.clear()
        self.head = head
        self._grown.set()
        self._grown = asyncio.Event()

    async def batch_holding(self, sequence: int) -> EventBatch | None:
        if not 0 < sequence <= self.head:
            return None
        if self._is_recent(sequence):
            return self._recent[self._place_of(sequence)].batch
        (row,) = await self._reader.rows(select(_batch).where(_last >= sequence).order_by(_last).limit(1))
        return EventBatch.FromString(row.batch)

    async def read(self, after: int) -> list[EventBatch]:
        """A page of the batches that have an event after `after`."""
        if after >= self.head:
            return []
        if self._is_recent(after + 1):
            later = islice(self._recent, self._place_of(after + 1), None)
            return list(_page(map(_Recent.sized, later), PAGE_BYTES))
        return await self._stored_page(PAGE_BYTES, _last > after, _last <= self.head)

    async def read_chosen(self, last_sequences: Sequence[int], page_bytes: int) -> list[EventBatch]:
        """A page of the batches that end with these events, which must be in rising order."""
        if self._is_recent(last_sequences[0]):
            return list(_page((self._recent[self._place_of(each)].sized() for each in last_sequences), page_bytes))
        page = await self._stored_page(page_bytes, _last.in_(last_sequences[:PAGE_BATCHES]))
        if not page:  # The database has gone back under this term, which ends at its next commit.
            raise database_unavailable()
        return page

    async def grown_past(self, sequence: int) -> None:
        while sequence >= self.head:
            await self._grown.wait()

    async def follow(self, after: int) -> AsyncIterator[EventBatch]:
        """Every batch with an event after `after`, for ever. Each follower pulls at its own pace."""
        while True:
            await self.grown_past(after)
            for batch in await self.read(after):
                yield batch
                after = batch.last_sequence
                await asyncio.sleep(0)

    def _is_recent(self, sequence: int) -> bool:
        return bool(self._recent) and self._recent[0].batch.first_sequence <= sequence

    def _place_of(self, sequence: int) -> int:
        if self._recent[-1].batch.first_sequence <= sequence:
            return len(self._recent) - 1
        return bisect_left(self._recent, sequence, key=lambda each: each.batch.last_sequence)

    async def _stored_page(self, page_bytes: int, *conditions: ColumnElement[bool]) -> list[EventBatch]:
        """Both databases tell a batch's size without reading it, so only those that fit are ever loaded."""
        sizes = select(_last, func.length(_batch).label("size")).where(*conditions).order_by(_last).limit(PAGE_BATCHES)
        fitting = list(_page(((row.last_sequence, row.size) for row in await self._reader.rows(sizes)), page_bytes))
        rows = await self._reader.rows(select(_batch).where(_last.in_(fitting)).order_by(_last))
        return [EventBatch.FromString(row.batch) for row in rows]


def _page(with_sizes: Iterable[tuple[T, int]], room_bytes: int) -> Iterator[T]:
    for item, size_bytes in islice(with_sizes, PAGE_BATCHES):
        yield item
        room_bytes -= size_bytes
        if room_bytes <= 0:
            return
