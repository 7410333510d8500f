"""Finds the batches of the log that hold a member's executions.

One task builds the index from the committed log, so no order waits for it. The newest part is in memory, and is stored
a stretch of the log at a time. A start reads on from the last stored stretch, which covers a log of any age.
"""

import asyncio
import struct
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from sqlalchemy import select

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex_core.refusal import Refusal
from cornex_matching.market_data.execution_events import members_in
from cornex_matching.store import execution_index, indexed_logs
from cornex_runtime.commit.event_log import PAGE_BATCHES, EventLog
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.wakeups import Wakeups
from cornex_runtime.commit.writer import Writer
from cornex_runtime.storage.reader import Reader

# A stretch ends at whichever comes first. They bound a row's size, and what a start reads again.
STRETCH_BATCHES = 1000
STRETCH_EVENTS = 100_000
# While no stream is open, commits gather for this long, since taking each at once would slow the next.
GATHER_SECONDS = 0.02
_RETRY_SECONDS = 0.5


class ExecutionIndex:
    """A batch is known by its last sequence."""

    def __init__(self, log: EventLog, reader: Reader, writer: Writer) -> None:
        self._log = log
        self._reader = reader
        self._writer = writer
        self._stored_through = self._indexed_through = 0
        self._stretch: dict[str, list[int]] = defaultdict(list)
        self._stretch_batches = 0
        self._wakeups: Wakeups[str] = Wakeups()
        self._streams = 0

    @contextmanager
    def watching(self) -> Iterator[None]:
        """While a stream is open, each commit is indexed at once."""
        self._streams += 1
        try:
            yield
        finally:
            self._streams -= 1

    def next_change(self, member: str) -> asyncio.Event:
        """It is set when the member may have more batches."""
        return self._wakeups.next_change(member)

    async def batches_after(self, member: str, after: int) -> Sequence[int]:
        """The first few of the member's batches that end after this event."""
        while after < (stored_through := self._stored_through):
            columns = execution_index.c
            query = select(columns.batches).where(columns.member == member, columns.last_sequence > after)
            if rows := await self._reader.rows(query.order_by(columns.last_sequence).limit(1)):
                return _next_few(_unpacked(rows[0].batches), after)
            after = stored_through
        return _next_few(self._stretch.get(member, ()), after)

    async def serve(self) -> None:
        while True:
            with suppress(Refusal):
                await self._follow_log()
            await asyncio.sleep(_RETRY_SECONDS)

    async def _follow_log(self) -> None:
        if not self._indexed_through:
            for row in await self._reader.rows(indexed_logs.select()):
                self._stored_through = self._indexed_through = row.last_sequence
                self._wakeups.wake_all()
        while True:
            if self._is_stretch_full():
                await self._writer.run(self._store_stretch, bounded=False)
                self._stored_through, self._stretch, self._stretch_batches = self._indexed_through, defaultdict(list), 0
            if self._indexed_through >= self._log.head:
                await self._log.grown_past(self._indexed_through)
                if not self._streams:
                    await asyncio.sleep(GATHER_SECONDS)
            for batch in await self._log.read(self._indexed_through):
                self._add(batch)
            if self._indexed_through < self._log.head:
                await asyncio.sleep(0)

    def _add(self, batch: EventBatch) -> None:
        self._indexed_through = batch.last_sequence
        self._stretch_batches += 1
        for member in members_in(batch):
            self._stretch[member].append(self._indexed_through)
            self._wakeups.wake(member)

    def _is_stretch_full(self) -> bool:
        events = self._indexed_through - self._stored_through
        return self._stretch_batches >= STRETCH_BATCHES or events >= STRETCH_EVENTS

    def _store_stretch(self, tx: Transaction) -> None:
        """The stretch stands still meanwhile, since the task that adds to it waits for this."""
        for member, batches in self._stretch.items():
            tx.put(execution_index, member=member, last_sequence=batches[-1], batches=_packed(batches))
        tx.put(indexed_logs, unit=tx.unit, last_sequence=self._indexed_through)


def _next_few(batches: Sequence[int], after: int) -> Sequence[int]:
    first = bisect_right(batches, after)
    return batches[first : first + PAGE_BATCHES]


def _packed(batches: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(batches)}q", *batches)


def _unpacked(record: bytes) -> Sequence[int]:
    return struct.unpack(f"<{len(record) // 8}q", record)
