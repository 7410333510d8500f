"""Reading events out of batches."""

from collections.abc import AsyncGenerator, Callable, Container
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from operator import itemgetter
from typing import Any

from google.protobuf import descriptor_pool
from google.protobuf.descriptor_pb2 import DescriptorProto, FieldDescriptorProto, FileDescriptorProto
from google.protobuf.message_factory import GetMessageClass

from cornex.api.common.v1.common_pb2 import EventBatch, EventGroup
from cornex.codec import decode
from cornex.feed import Bus, Feed, ReadEvents

_PARSED_TOGETHER = 16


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
    events: list[tuple[int, str, Any]] = []
    first = batch.first_sequence
    for group in batch.groups:
        name = group.type
        if types is not None and name not in types:
            continue
        known = message_class(name)
        if known and not mentioning and len(group.offsets) >= _PARSED_TOGETHER:
            messages = _group_class(name).FromString(group.SerializeToString()).payloads[:]
            sequences = [first + offset for offset in group.offsets[:]]
            events += zip(sequences, [name] * len(sequences), messages, strict=True)
        else:
            for offset, payload in zip(group.offsets[:], group.payloads[:], strict=True):
                if mentioning in payload:
                    events.append((first + offset, name, known.FromString(payload) if known else None))
    events.sort(key=itemgetter(0))
    return events


@cache
def _group_class(type_name: str) -> Any:
    """An EventGroup whose payloads have their type, and so are parsed in one call, at a third of the cost."""
    pool, package = descriptor_pool.Default(), f"grouped.{type_name}"
    payloads = FieldDescriptorProto(
        name="payloads",
        number=EventGroup.PAYLOADS_FIELD_NUMBER,
        label=FieldDescriptorProto.LABEL_REPEATED,
        type=FieldDescriptorProto.TYPE_MESSAGE,
        type_name=f".{type_name}",
    )
    file = FileDescriptorProto(
        name=package,
        package=package,
        dependency=[pool.FindMessageTypeByName(type_name).file.name],
        message_type=[DescriptorProto(name="Group", field=[payloads])],
    )
    pool.AddSerializedFile(file.SerializeToString())
    return message_class(f"{package}.Group")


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
