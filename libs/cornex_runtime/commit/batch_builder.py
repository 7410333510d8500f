"""Gathers a commit's events into batches."""

import random
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

from google.protobuf.message import Message

from cornex.api.common.v1.common_pb2 import EventBatch, TraceMark
from cornex.catalogue import split_unit
from cornex_runtime.wire import timestamp

# Far below NATS's default limit of 1 MiB a message.
MAX_BATCH_BYTES = 128 * 1024

# An event's type, its bytes, its time and its trace context.
Emitted = tuple[type[Message], bytes, datetime, str]
Groups = dict[type[Message], tuple[list[int], list[bytes]]]


class BatchBuilder:
    """A commit makes one batch, or more if its events have different times or outgrow a message."""

    def __init__(self, unit: str, sequence: int, stamp: int = 0) -> None:
        self._source, self._shard = split_unit(unit)
        self._taken_sequence = sequence
        self._stamp = stamp
        self._random = random.Random()  # Seeded by the system at each load, so a restored log gets other stamps.
        self._events: list[Emitted] = []
        self._ends: list[int] = []
        self.add = self._events.append

    @property
    def sequence(self) -> int:
        return self._taken_sequence + len(self._events)

    def end_batch(self) -> None:
        self._ends.append(len(self._events))

    def take(self) -> list[EventBatch]:
        runs = (self._events[first:end] for first, end in pairwise([0, *self._ends, len(self._events)]))
        batches = [batch for run in runs if run for batch in self._batches(run)]
        self._events.clear()
        self._ends.clear()
        return batches

    def _batches(self, events: list[Emitted]) -> Iterator[EventBatch]:
        groups: Groups = defaultdict(lambda: ([], []))
        batch_time, last_traceparent, room_bytes, count = events[0][2], "", MAX_BATCH_BYTES, 0
        traces: list[TraceMark] = []
        for kind, payload, time, traceparent in events:
            if room_bytes < 0 or (time is not batch_time and time != batch_time):
                yield self._batch(count, batch_time, groups, traces)
                groups.clear()
                batch_time, traces, last_traceparent, room_bytes, count = time, [], "", MAX_BATCH_BYTES, 0
            if traceparent != last_traceparent:
                last_traceparent = traceparent
                traces.append(TraceMark(offset=count, traceparent=traceparent))
            offsets, payloads = groups[kind]
            offsets.append(count)
            payloads.append(payload)
            room_bytes -= len(payload)
            count += 1
        yield self._batch(count, batch_time, groups, traces)

    def _batch(self, count: int, time: datetime, groups: Groups, traces: list[TraceMark]) -> EventBatch:
        previous, self._stamp = self._stamp, self._random.getrandbits(62) + 1
        batch = EventBatch(
            source=self._source,
            shard=self._shard,
            stamp=self._stamp,
            previous_stamp=previous,
            first_sequence=self._taken_sequence + 1,
            last_sequence=self._taken_sequence + count,
            time=timestamp(time),
            traces=traces,
        )
        for kind, (offsets, payloads) in groups.items():
            batch.groups.add(type=kind.DESCRIPTOR.full_name, offsets=offsets, payloads=payloads)
        self._taken_sequence += count
        return batch
