"""Applies other services' events: each once, in order, and after all that led to it."""

import asyncio
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import structlog

from cornex.api.common.v1.common_pb2 import EventBatch, ReadEventsRequest, ReadEventsResponse
from cornex.catalogue import service_of
from cornex.events import unpack
from cornex.feed import Bus, Feed
from cornex_core.refusal import Code, Refusal, unavailable
from cornex_runtime import telemetry
from cornex_runtime.peers import Peers
from cornex_runtime.service import Service
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import moment
from cornex_runtime.writer import Writer

_WAIT_FOR_NATS_SECONDS = 0.05
_RETRY_SECONDS = 0.1
# Each try at an event that fails costs a reload of memory.
STOPPED_RETRY_SECONDS = 30.0
_PAST_THE_END = 2**63 - 1


class Consumers:
    def __init__(self, name: str, service: Service, writer: Writer, peers: Peers, simulated_clock: bool) -> None:
        self._name = name
        self._handlers = service.handlers
        self._writer = writer
        self._peers = peers
        self._simulated_clock = simulated_clock
        self.sources = sorted({service_of(event_type) for event_type in service.handlers} - {name})
        self.stopped: dict[str, str] = {}
        self._passed: dict[str, int] = {}
        self._moved = {source: asyncio.Event() for source in self.sources}

    def cursor(self, source: str) -> int:
        """All effects of the events up to here are durable. The stored cursor may lag over events that have none."""
        return max(self._stored_cursor(source), self._passed.get(source, 0))

    def _stored_cursor(self, source: str) -> int:
        return self._writer.progress.cursors.get(source, 0)

    async def follow(self, source: str, bus: Bus) -> None:
        feed = Feed(bus, source, partial(self._read, source), durable=self._name)
        while True:
            if source in self.stopped:
                await asyncio.sleep(STOPPED_RETRY_SECONDS)
            try:
                await self._apply(source, await feed.batches_after(self.cursor(source), self._stored_cursor(source)))
            except Refusal:
                await asyncio.sleep(_RETRY_SECONDS)

    async def catch_up(self, positions: Mapping[str, int]) -> None:
        """Return once events up to these positions are applied. Sources that are not followed do not count."""
        for source, sequence in self._missing(positions):
            while (cursor := self.cursor(source)) < sequence:
                self.check_running(source)
                if not await self._moves_by_itself(source, cursor):
                    page = await self._read(source, ReadEventsRequest(after_sequence=cursor))
                    if page.head < sequence:
                        raise unavailable("EVENTS_MISSING", f"The log of {source} ends before event {sequence}.")
                    await self._apply(source, [batch for batch in page.batches if batch.first_sequence <= sequence])

    async def catch_up_with(self, source: str) -> None:
        """Return once all that the source has acknowledged is applied."""
        page = await self._read(source, ReadEventsRequest(after_sequence=_PAST_THE_END))
        await self.catch_up({source: page.head})

    async def refresh(self, *sources: str) -> None:
        """Catch up with those of these services that can be reached."""
        for source in sources:
            with suppress(Refusal):
                await self.catch_up_with(source)

    async def refresh_all(self) -> None:
        await self.refresh(*self.sources)

    def _missing(self, positions: Mapping[str, int]) -> list[tuple[str, int]]:
        return [
            (source, positions[source]) for source in self.sources if self.cursor(source) < positions.get(source, 0)
        ]

    async def _moves_by_itself(self, source: str, cursor: int) -> bool:
        try:
            async with asyncio.timeout(_WAIT_FOR_NATS_SECONDS):
                while self.cursor(source) == cursor:
                    await self._moved[source].wait()
        except TimeoutError:
            return False
        return True

    async def _read(self, source: str, request: ReadEventsRequest) -> ReadEventsResponse:
        return await self._peers.call(source, "ReadEvents", request, ReadEventsResponse)

    async def _apply(self, source: str, batches: Sequence[EventBatch]) -> None:
        """A batch's causes were all committed before it, so waiting for them cannot go round in a circle."""
        ready: list[EventBatch] = []
        for batch in batches:
            if self._missing(batch.causes):
                await self._commit(source, ready)
                ready = []
                await self.catch_up(batch.causes)
            ready.append(batch)
        await self._commit(source, ready)

    async def _commit(self, source: str, batches: list[EventBatch]) -> None:
        if not batches:
            return
        try:
            if not self._pass_over(source, batches):
                await self._writer.run(partial(self._handle, batches=batches), bounded=False)
        except Refusal as refusal:
            if refusal.code is Code.UNAVAILABLE:
                raise
            if len(batches) > 1:
                for batch in batches:
                    await self._commit(source, [batch])
                return
            span = f"{batches[0].first_sequence} to {batches[0].last_sequence}"
            self.stopped[source] = f"the consumer of {source} has stopped: events {span} cannot be applied"
            structlog.get_logger(service=self._name).critical(self.stopped[source], error=refusal.message)
            self.check_running(source)
        self.stopped.pop(source, None)
        self._moved[source].set()
        self._moved[source] = asyncio.Event()

    def _pass_over(self, source: str, batches: list[EventBatch]) -> bool:
        """Batches with no event to handle need no commit of their own: after a crash they are passed over again."""
        cursor = self.cursor(source)
        for batch in batches:
            if (batch.source, batch.first_sequence) != (source, cursor + 1):
                return False
            if any(group.type in self._handlers for group in batch.groups):
                return False
            cursor = batch.last_sequence
        latest = max(moment(batch.time) for batch in batches)
        if not self._writer.defer(partial(self._handle, batches=batches), latest):
            return False
        self._passed[source] = cursor
        return True

    def check_running(self, source: str) -> None:
        if source in self.stopped:
            raise unavailable("CONSUMER_STOPPED", f"In {self._name}, {self.stopped[source]}.")

    def _handle(self, tx: Transaction, batches: list[EventBatch]) -> None:
        for batch in batches:
            cursor = tx.cursors.get(batch.source, 0)
            if batch.last_sequence <= cursor:
                continue
            if batch.first_sequence != cursor + 1:
                raise ValueError(f"{batch.source} event {batch.first_sequence} does not follow {cursor}")
            happened_at = moment(batch.time)
            if self._simulated_clock:
                tx.move_clock(happened_at)
            tx.consumed(batch)
            events = unpack(batch, self._handlers)
            for traceparent, first, end in _by_trace(batch, [sequence for sequence, _, _ in events]):
                with telemetry.consumer_span(self._name, batch.source, traceparent) as tx.traceparent:
                    for _, event_type, event in events[first:end]:
                        for handler in self._handlers[event_type]:
                            handler(tx, event, happened_at)


def _by_trace(batch: EventBatch, sequences: list[int]) -> list[tuple[str, int, int]]:
    """Cut a list of sequences into runs that share a trace context."""
    parents = ["", *(mark.traceparent for mark in batch.traces)]
    cuts = [0, *(bisect_right(sequences, batch.first_sequence + mark.offset - 1) for mark in batch.traces)]
    runs = zip(parents, cuts, [*cuts[1:], len(sequences)], strict=True)
    return [(parent, first, end) for parent, first, end in runs if first < end]
