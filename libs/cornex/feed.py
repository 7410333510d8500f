"""One service's event batches, in order and without gaps, whatever NATS repeats, reorders or loses."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any

from google.protobuf.message import DecodeError

from cornex.api.common.v1.common_pb2 import EventBatch, ReadEventsRequest, ReadEventsResponse
from cornex.catalogue import split_unit
from cornex.deferred import import_deferred
from cornex.tasks import cancel_all

# nats-py imports it for WebSocket URLs alone, and it takes three times as long as nats-py itself.
with import_deferred("aiohttp"):
    from nats.aio.client import Client as Nats
    from nats.aio.msg import Msg
    from nats.errors import Error as NatsError
    from nats.js import JetStreamContext
    from nats.js.api import AckPolicy, ConsumerConfig, DeliverPolicy

ReadEvents = Callable[[ReadEventsRequest], Awaitable[ReadEventsResponse]]

IDLE_POLL_SECONDS = 2.0
POLL_WITHOUT_NATS_SECONDS = 0.25
_FETCH_LIMIT = 64
_REDELIVERY_SECONDS = 5
# A timeout is an OSError, and uvloop raises RuntimeError on a write to a connection that has just been reset.
NATS_ERRORS = (NatsError, OSError, RuntimeError)
_log = logging.getLogger(__name__)


def stream_name(source: str) -> str:
    return f"CORNEX_{source.upper()}"


def subject(source: str, shard: int | str) -> str:
    return f"cornex.events.{source}.{shard}"


class Bus:
    """A NATS connection that is made in the background and never gives up."""

    def __init__(self, url: str | None, **options: Any) -> None:
        """The options are those of nats-py's `connect`."""
        self._nats = Nats()
        self._options = {name: value for name, value in options.items() if value}
        self._last_error = ""
        self._connecting = asyncio.create_task(self._stay_connected(url)) if url else None

    async def _stay_connected(self, url: str) -> None:
        """The client reconnects by itself, except after an error from the server, which closes it for good."""
        while True:
            self._nats = Nats()
            try:
                await self._nats.connect(
                    url.split(","),
                    max_reconnect_attempts=-1,
                    reconnect_time_wait=0.2,  # type: ignore[arg-type]  # it is passed to asyncio.sleep
                    error_cb=self._note,
                    **self._options,
                )
            except NATS_ERRORS as error:
                await self._note(error)
                await asyncio.sleep(1)
            else:
                while not self._nats.is_closed:  # noqa: ASYNC110
                    await asyncio.sleep(1)

    async def _note(self, error: Exception) -> None:
        if repr(error) != self._last_error:
            self._last_error = repr(error)
            _log.warning("NATS connection trouble: %r", error)

    @property
    def is_connected(self) -> bool:
        return self._nats.is_connected

    @property
    def jetstream(self) -> JetStreamContext | None:
        """None while there is no connection."""
        return self._nats.jetstream(timeout=2) if self._nats.is_connected else None

    async def close(self) -> None:
        if self._connecting:
            await cancel_all([self._connecting])
            with suppress(*NATS_ERRORS, AttributeError):
                await asyncio.wait_for(self._nats.close(), 2)


class Feed:
    """NATS is the fast path. A gap, a silence or an outage is covered by the producer's ReadEvents."""

    def __init__(self, bus: Bus, unit: str, read: ReadEvents, durable: str | None = None) -> None:
        self._bus = bus
        self._source, self._shard = split_unit(unit)
        self._read = read
        self._durable = f"{durable}_{self._shard}" if durable and self._shard else durable
        self._subscription: JetStreamContext.PullSubscription | None = None
        self._held: list[tuple[EventBatch, Msg]] = []
        self._unacknowledged: list[tuple[EventBatch, Msg]] = []
        self._behind = True
        self._left_in_nats = False

    @property
    def is_behind(self) -> bool:
        """Whether more is known to be waiting after the last batches."""
        return self._behind or self._left_in_nats

    async def batches_after(self, sequence: int, stored: int | None = None) -> list[EventBatch]:
        """The next batches, or none after a short wait. Calling it says that all up to `sequence` is dealt with.

        A reader that would start again from an earlier place gives that as `stored`, and NATS keeps what follows it.
        """
        stored = sequence if stored is None else stored
        await self._acknowledge(sequence, stored)
        if not self._held and not self._behind and await self._fetch():
            await self._acknowledge(sequence, stored)
            if not self._held:
                return []
        batches = []
        for batch, _ in sorted(self._held, key=lambda held: held[0].first_sequence):
            if batch.first_sequence <= sequence + 1 <= batch.last_sequence:
                batches.append(batch)
                sequence = batch.last_sequence
        return batches or await self._read_producer(sequence)

    async def _read_producer(self, sequence: int) -> list[EventBatch]:
        # If the producer is away too, go back to NATS, which sends again what is not acknowledged.
        held, self._held, self._behind = self._held, [], False
        page = await self._read(ReadEventsRequest(after_sequence=sequence, shard=self._shard))
        if page.batches:
            self._held = held
            self._behind = page.batches[-1].last_sequence < page.head
        return list(page.batches)

    async def _acknowledge(self, sequence: int, stored: int) -> None:
        dealt_with = self._unacknowledged + [held for held in self._held if held[0].last_sequence <= sequence]
        self._held = [held for held in self._held if held[0].last_sequence > sequence]
        self._unacknowledged = [each for each in dealt_with if each[0].last_sequence > stored]
        done = [message for batch, message in dealt_with if batch.last_sequence <= stored]
        if done and self._bus.jetstream:
            with suppress(*NATS_ERRORS):
                for message in done:
                    await message.ack()

    async def _fetch(self) -> bool:
        messages: list[Msg] = []
        self._left_in_nats = False
        poll_at = time.monotonic() + POLL_WITHOUT_NATS_SECONDS
        try:
            if subscription := await self._subscribe():
                # Asking for many would wait for that many, so wait for one and then take what is behind it.
                messages = await subscription.fetch(1, IDLE_POLL_SECONDS)
                if waiting := messages[0].metadata.num_pending:
                    self._left_in_nats = waiting > _FETCH_LIMIT
                    messages += await subscription.fetch(min(waiting, _FETCH_LIMIT), POLL_WITHOUT_NATS_SECONDS)
        except NATS_ERRORS:
            await self._drop_lost_subscription()
        if not messages:
            await asyncio.sleep(poll_at - time.monotonic())
        for message in messages:
            try:
                batch = EventBatch.FromString(message.data)
            except DecodeError:
                batch = EventBatch()  # It counts as seen; if it stood for real events, they show as a gap.
            self._held.append((batch, message))
        return bool(messages)

    async def _subscribe(self) -> JetStreamContext.PullSubscription | None:
        if not (jetstream := self._bus.jetstream):
            return None
        if not self._subscription:
            config = ConsumerConfig(
                ack_policy=AckPolicy.EXPLICIT,
                ack_wait=_REDELIVERY_SECONDS,
                deliver_policy=DeliverPolicy.ALL if self._durable else DeliverPolicy.LAST,
                inactive_threshold=None if self._durable else 60,
            )
            self._subscription = await jetstream.pull_subscribe(
                subject(self._source, self._shard), self._durable, stream_name(self._source), config
            )
        return self._subscription

    async def _drop_lost_subscription(self) -> None:
        """A server that has lost its storage has lost the consumer too, and a fetch from it is merely silent."""
        if self._subscription and self._bus.jetstream:
            try:
                await self._subscription.consumer_info()
            except NATS_ERRORS:
                with suppress(*NATS_ERRORS):
                    await self._subscription.unsubscribe()
                self._subscription = None
