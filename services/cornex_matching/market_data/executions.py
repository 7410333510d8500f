"""A member's stream of all that happens to its own orders, in the books and in auctions."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from cachetools import LRUCache

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.matching_pb2 import WatchExecutionsRequest
from cornex_matching.market_data.execution_events import BatchByMember
from cornex_matching.market_data.execution_index import ExecutionIndex
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime

# A stream holds one page while it waits for its reader.
PAGE_EXECUTIONS = 200
# How much of the log is read for a page.
_LOG_PAGE_BYTES = 128 * 1024
# Each of the two caches holds so many executions, at about 300 bytes each.
_CACHED_EXECUTIONS = 30_000


class Page(NamedTuple):
    """Serialised Executions: all that a member has after one event, and up to the event `through`."""

    executions: list[bytes]
    through: int


class ExecutionRpcs:
    """A member's streams take turns to read, and those that are at the same place share one page."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._pages: LRUCache[tuple[str, int], Page] = LRUCache(
            _CACHED_EXECUTIONS, lambda page: len(page.executions) + 1
        )
        self._batches: LRUCache[int, BatchByMember] = LRUCache(
            _CACHED_EXECUTIONS, lambda batch: min(batch.count + 3, _CACHED_EXECUTIONS)
        )

    @cached_property
    def _index(self) -> ExecutionIndex:
        """The runtime has a log and a writer only once it is open."""
        return ExecutionIndex(self._runtime.log, self._runtime.reader, self._runtime.writer)

    async def keep_index(self) -> None:
        await self._index.serve()

    async def watch_executions(self, caller: Caller, request: WatchExecutionsRequest) -> AsyncIterator[bytes]:
        """Each watcher reads at its own pace, so none can hold up trading."""
        after = await self._runtime.resumption.checked_sequence(request)
        with self._index.watching():
            while True:
                changed = self._index.next_change(caller.member)
                if not (page := await self._page_after(caller.member, after)):
                    await changed.wait()
                    continue
                for execution in page.executions:
                    yield execution
                after = page.through

    async def _page_after(self, member: str, after: int) -> Page | None:
        """None if the member has nothing more yet."""
        if page := self._pages.get((member, after)):
            return page
        async with self._turns[member]:
            if page := self._pages.get((member, after)):
                return page
            if not (wanted := await self._index.batches_after(member, after)):
                return None
            if known := list(takewhile(self._batches.__contains__, wanted)):
                batches = map(self._batches.__getitem__, known)
            else:
                batches = map(self._by_member, await self._runtime.log.read_chosen(wanted, _LOG_PAGE_BYTES))
            page = self._pages[member, after] = _page(batches, member, after)
            return page

    def _by_member(self, batch: EventBatch) -> BatchByMember:
        if not (known := self._batches.get(batch.last_sequence)):
            known = self._batches[batch.last_sequence] = BatchByMember(batch)
        return known


def _page(batches: Iterable[BatchByMember], member: str, after: int) -> Page:
    executions = []
    for batch in batches:
        for sequence, execution in batch.executions(member, after):
            executions.append(execution)
            if len(executions) == PAGE_EXECUTIONS:
                return Page(executions, sequence)
        after = batch.last_sequence
    return Page(executions, after)
