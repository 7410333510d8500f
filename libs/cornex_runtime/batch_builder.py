"""Gathers a commit's events into batches."""

import secrets
from collections import defaultdict
from datetime import datetime

from google.protobuf.message import Message

from cornex.api.common.v1.common_pb2 import EventBatch, EventGroup, TraceMark
from cornex.catalogue import split_unit
from cornex_runtime.wire import timestamp

# Far below NATS's default limit of 1 MiB a message.
MAX_BATCH_BYTES = 128 * 1024


class BatchBuilder:
    """A commit makes one batch, or more if its events have different times or outgrow a message."""

    def __init__(self, unit: str, sequence: int, stamp: int = 0) -> None:
        self.sequence = sequence
        self._source, self._shard = split_unit(unit)
        self._stamp = stamp
        self._finished: list[EventBatch] = []
        self._begin()

    def _begin(self) -> None:
        self._first_sequence = self.sequence + 1
        self._time: datetime | None = None
        self._groups: dict[type[Message], tuple[list[int], list[bytes]]] = defaultdict(lambda: ([], []))
        self._traces: list[TraceMark] = []
        self._traceparent = ""
        self._size_bytes = 0

    def add(self, kind: type[Message], payload: bytes, time: datetime, traceparent: str) -> None:
        if time != self._time or self._size_bytes > MAX_BATCH_BYTES:
            self._finish()
            self._time = time
        self.sequence += 1
        offset = self.sequence - self._first_sequence
        if traceparent != self._traceparent:
            self._traceparent = traceparent
            self._traces.append(TraceMark(offset=offset, traceparent=traceparent))
        self._size_bytes += len(payload)
        offsets, payloads = self._groups[kind]
        offsets.append(offset)
        payloads.append(payload)

    def take(self) -> list[EventBatch]:
        self._finish()
        batches, self._finished = self._finished, []
        return batches

    def _finish(self) -> None:
        if self._time:
            groups = [
                EventGroup(type=kind.DESCRIPTOR.full_name, offsets=offsets, payloads=payloads)
                for kind, (offsets, payloads) in self._groups.items()
            ]
            previous, self._stamp = self._stamp, secrets.randbits(62) + 1
            self._finished.append(
                EventBatch(
                    source=self._source,
                    shard=self._shard,
                    stamp=self._stamp,
                    previous_stamp=previous,
                    first_sequence=self._first_sequence,
                    last_sequence=self.sequence,
                    time=timestamp(self._time),
                    groups=groups,
                    traces=self._traces,
                )
            )
        self._begin()
