"""Reading a service's own log: the newest batches from memory, older ones from the database."""

import asyncio
import secrets
from collections import deque
from collections.abc import AsyncIterator, Iterable
from itertools import islice, takewhile

from sqlalchemy import select

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex_runtime.storage import store
from cornex_runtime.storage.reader import Reader

_RECENT_BATCHES = 128
_PAGE_BATCHES = 100
_PAGE_BYTES = 1024 * 1024


class EventLog:
    """It lasts for one `term` of the unit's writer, in which the log only grows."""

    def __init__(self, reader: Reader, head: int) -> None:
        self.head = self.head_at_start = head
        self.term = secrets.token_hex(8)  # Random, because a restored database would count the same epochs again.
        self._reader = reader
        self._recent: deque[EventBatch] = deque(maxlen=_RECENT_BATCHES)
        self._grown = asyncio.Event()

    def extend(self, batches: list[EventBatch], head: int) -> None:
        if head == self.head:
            return
        # A commit that reported failure may have landed, and then only the database has its batches.
        if sum(batch.last_sequence - batch.first_sequence + 1 for batch in batches) == head - self.head:
            self._recent.extend(batches)
        else:
            self._recent.clear()
        self.head = head
        self._grown.set()
        self._grown = asyncio.Event()

    async def batch_holding(self, sequence: int) -> EventBatch | None:
        if not 0 < sequence <= self.head:
            return None
        if self._recent and self._recent[0].first_sequence <= sequence:
            return next(batch for batch in reversed(self._recent) if batch.first_sequence <= sequence)
        last = store.event_log.c.last_sequence
        (row,) = await self._reader.rows(
            select(store.event_log.c.batch).where(last >= sequence).order_by(last).limit(1)
        )
        return EventBatch.FromString(row.batch)

    async def read(self, after: int) -> list[EventBatch]:
        if after >= self.head:
            return []
        if self._recent and self._recent[0].first_sequence <= after + 1:
            newest_first = list(takewhile(lambda batch: batch.last_sequence > after, reversed(self._recent)))
            return _page(reversed(newest_first))
        last = store.event_log.c.last_sequence
        query = select(store.event_log.c.batch).where(last > after, last <= self.head).order_by(last)
        return _page(EventBatch.FromString(row.batch) for row in await self._reader.rows(query.limit(_PAGE_BATCHES)))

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


def _page(batches: Iterable[EventBatch]) -> list[EventBatch]:
    page = []
    size_bytes = 0
    for batch in islice(batches, _PAGE_BATCHES):
        page.append(batch)
        size_bytes += batch.ByteSize()
        if size_bytes >= _PAGE_BYTES:
            break
    return page
