"""Reading events out of batches."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from operator import itemgetter
from typing import Any

from google.protobuf import descriptor_pool
from google.protobuf.descriptor_pb2 import DescriptorProto, FieldDescriptorProto, FileDescriptorProto
from google.protobuf.message_factory import GetMessageClass

from cornex.api.common.v1.common_pb2 import EventBatch, EventGroup, ReadEventsRequest
from cornex.catalogue import split_unit
from cornex.codec import decode
from cornex.cursors import cursor_of, parse_cursor
from cornex.feed import Bus, Doorbell, ReadEvents

_PARSED_TOGETHER = 16
# After a read that found nothing, so that noise in NATS cannot become a flood of calls.
_FALSE_ALARM_SECONDS = 0.02


@dataclass(frozen=True)
class Event:
    """`body` is a model such as `models.TradeMade`, or None for a type that is newer than this SDK.

    `cursor` is the place to resume from. Unlike `sequence`, it is never used again after a restore.
    """

    source: str
    shard: int
    sequence: int
    time: datetime
    type: str
    body: Any
    cursor: str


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
        if known and not mentioning:
            sequences = [first + offset for offset in group.offsets[:]]
            events += zip(sequences, [name] * len(sequences), messages_of(group), strict=True)
        else:
            for offset, payload in zip(group.offsets[:], group.payloads[:], strict=True):
                if mentioning in payload:
                    events.append((first + offset, name, known.FromString(payload) if known else None))
    events.sort(key=itemgetter(0))
    return events


def messages_of(group: EventGroup) -> Iterator[Any]:
    """The events of a group whose type is known, in order."""
    if len(group.payloads) < _PARSED_TOGETHER:
        return map(message_class(group.type).FromString, group.payloads[:])
    events: Iterable[Any] = _group_class(group.type).FromString(group.SerializeToString()).payloads
    return iter(events)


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
            batch.source,
            batch.shard,
            sequence,
            time,
            name.rpartition(".")[2],
            None if body is None else decode(body),
            cursor_of(sequence, batch.stamp),
        )
        for sequence, name, body in unpack(batch)
    ]


def start_of(after_sequence: int, after_cursor: str | None) -> str:
    """A subscriber's first cursor, which is a bare sequence if it has stored no more."""
    if not after_cursor:
        return str(max(after_sequence, 0))
    if after_sequence not in (0, sequence := parse_cursor(after_cursor)[0]):
        raise ValueError(f"The cursor is at event {sequence}, not {after_sequence}; give it alone.")
    return after_cursor


async def follow(unit: str, cursor: str, connect: Callable[[], Bus], read: ReadEvents) -> AsyncGenerator[Event, None]:
    """Every event comes from the producer, which checks the cursor at each read. NATS only says when to ask."""
    after, shard = parse_cursor(cursor)[0], split_unit(unit)[1]
    bus = connect()
    doorbell = Doorbell(bus, unit)
    try:
        while True:
            page = await read(ReadEventsRequest(after_sequence=after, after_cursor=cursor, shard=shard))
            cursor = page.after_cursor or cursor
            for batch in page.batches:
                for event in events_of(batch):
                    if event.sequence > after:
                        after, cursor = event.sequence, event.cursor
                        yield event
            if not page.batches:
                await asyncio.sleep(_FALSE_ALARM_SECONDS)
            if after >= page.head:
                await doorbell.wait()
    finally:
        await bus.close()
