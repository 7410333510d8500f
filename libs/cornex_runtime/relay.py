"""Publishes a service's log to JetStream, at least once."""

import asyncio
import time
from collections.abc import AsyncIterator

import structlog
from nats.errors import MaxPayloadError
from nats.js import JetStreamContext
from nats.js.errors import NotFoundError

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.catalogue import split_unit
from cornex.feed import NATS_ERRORS, Bus, stream_name, subject
from cornex_core.refusal import Refusal
from cornex_runtime.committer import Committer
from cornex_runtime.event_log import EventLog

# The stream is only a cache of the log: a consumer that is further behind reads the producer.
STREAM_MAX_BYTES = 128 * 1024 * 1024
# A body that fits NATS's limit only without its header would close the connection for good.
_MAX_BODY_BYTES = 1000 * 1000
_RETRY_SECONDS = 0.1
QUICK_COMMITS = 16
GATHER_SECONDS = 0.04


class Relay:
    def __init__(self, unit: str, log: EventLog, bus: Bus, committer: Committer, replicas: int) -> None:
        self._source = split_unit(unit)[0]
        self._replicas = replicas
        self._log = log
        self._bus = bus
        self._committer = committer
        self._logger = structlog.get_logger(service=unit)

    async def serve(self) -> None:
        """The position is stored with the next commit, so a restart may repeat batches, which consumers drop."""
        last_error = ""
        while True:
            try:
                if jetstream := self._bus.jetstream:
                    await self._ensure_stream(jetstream)
                    async for batches in self._gathered():
                        if not (jetstream := self._bus.jetstream):
                            break
                        await self._publish_all(jetstream, batches)
                        last_error = ""
            except (*NATS_ERRORS, Refusal) as error:
                if repr(error) != last_error:
                    last_error = repr(error)
                    self._logger.warning("cannot publish events", error=last_error)
            await asyncio.sleep(_RETRY_SECONDS)

    async def _gathered(self) -> AsyncIterator[list[EventBatch]]:
        """Batches go at once, except in a quick run of commits, where waking NATS for each would slow the next."""
        quick_commits = 0
        while True:
            idle_from, published = time.monotonic(), self._committer.published_sequence
            await self._log.grown_past(published)
            quick_commits = quick_commits + 1 if time.monotonic() - idle_from < GATHER_SECONDS else 0
            if quick_commits > QUICK_COMMITS:
                head = self._log.head
                await asyncio.sleep(GATHER_SECONDS)
                if self._log.head == head:
                    quick_commits = 0  # The next commit may be waiting for these very events.
            yield await self._log.read(published)

    async def _publish_all(self, jetstream: JetStreamContext, batches: list[EventBatch]) -> None:
        outcomes = await asyncio.gather(*(self._publish(jetstream, each) for each in batches), return_exceptions=True)
        for batch, failure in zip(batches, outcomes, strict=True):
            if failure:
                raise failure
            self._committer.published_sequence = batch.last_sequence

    async def _ensure_stream(self, jetstream: JetStreamContext) -> None:
        name = stream_name(self._source)
        try:
            config = (await jetstream.stream_info(name)).config
        except NotFoundError:
            subjects = [subject(self._source, "*")]
            await jetstream.add_stream(
                name=name, subjects=subjects, max_bytes=STREAM_MAX_BYTES, num_replicas=self._replicas
            )
        else:
            if (config.num_replicas or 1) < self._replicas:
                await jetstream.update_stream(config, num_replicas=self._replicas)

    async def _publish(self, jetstream: JetStreamContext, batch: EventBatch) -> None:
        body = batch.SerializeToString()
        try:
            if len(body) > _MAX_BODY_BYTES:
                raise MaxPayloadError
            headers = {
                "Nats-Msg-Id": f"{batch.shard}.{batch.last_sequence}" if batch.shard else str(batch.last_sequence)
            }
            await jetstream.publish(subject(self._source, batch.shard), body, headers=headers)
        except MaxPayloadError:
            self._logger.warning("batch too large for NATS; consumers will read it here", sequence=batch.last_sequence)
