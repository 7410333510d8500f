"""Reading events out of batches."""

from collections.abc import AsyncGenerator, Callable, Container
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from operator import itemgetter
from typing import Any

from google.protobuf import descriptor_pool
from google.protobuf.message_factory import GetMessageClass

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.codec import decode
from cornex.feed import Bus, Feed, ReadEvents


@dataclass(frozen=True)
class Event:
    """`body` is a model such as `models.TradeMade`, or None for a type that is newer than this SDK."""

    source: str
    shard: int
    sequence: int
    time: datetime
    type: str
    body: Any


@cache
def message_class(type_name: str) -> Any:
    try:
        return GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(type_name))
    except KeyError:
        return None


def unpack(
    batch: EventBatch, types: Container[str] | None = None, mentioning: bytes = b""
) -> list[tuple[int, str, Any]]:
    """The sequence, full type name and message of each event, in order.

    Parsing is the cost, so events of other types, or whose bytes lack `mentioning`, are passed over unparsed.
    """
    events = []
    first = batch.first_sequence
    for group in batch.groups:
        name = group.type
        if types is None or name in types:
            known = message_class(name)
            for offset, payload in zip(group.offsets, group.payloads, strict=True):
                if mentioning in payload:
                    events.append((first + offset, name, known.FromString(payload) if known else None))
    events.sort(key=itemgetter(0))
    return events


def events_of(batch: EventBatch) -> list[Event]:
    time = batch.time.ToDatetime(UTC)
    return [
        Event(
            batch.source, batch.shard, sequence, time, name.rpartition(".")[2], None if body is None else decode(body)
        )
        for sequence, name, body in unpack(batch)
    ]


async def follow(unit: str, after: int, connect: Callable[[], Bus], read: ReadEvents) -> AsyncGenerator[Event, None]:
    bus = connect()
    feed = Feed(bus, unit, read)
    try:
        while True:
            for batch in await feed.batches_after(after):
                for event in events_of(batch):
                    if event.sequence > after:
                        after = event.sequence
                        yield event
    finally:
        await bus.close()
