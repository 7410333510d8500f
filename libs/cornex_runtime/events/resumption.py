"""Checks that the place which a user reads on from is in this log, and not in a history that a restore has lost."""

from typing import Protocol

from cachetools import LRUCache
from sqlalchemy import func, select

from cornex.cursors import cursor_of, parse_cursor
from cornex_core.explanation import Explanation
from cornex_core.refusal import (
    Refusal,
    against_rules,
    invalid,
)
from cornex_runtime.commit.event_log import EventLog
from cornex_runtime.storage.reader import Reader
from cornex_runtime.storage.store import lost_events

# Watchers of one thing pass the same places, and an old event's stamp costs the reading of its whole batch.
_KEPT_STAMPS = 4096


class ResumingRequest(Protocol):
    after_sequence: int
    after_cursor: str


class Resumption:
    def __init__(self, unit: str, log: EventLog, reader: Reader) -> None:
        self._unit = unit
        self._log = log
        self._reader = reader
        self._stamps: LRUCache[int, int] = LRUCache(_KEPT_STAMPS)

    async def cursor_at(self, sequence: int) -> str:
        return cursor_of(sequence, await self._stamp_at(sequence))

    async def checked_sequence(self, request: ResumingRequest) -> int:
        """The sequence to go on after."""
        (sequence, stamp), head = _place(request), self._log.head
        if not request.after_cursor and not 0 <= sequence <= head:
            raise invalid("BAD_SEQUENCE", sequence=sequence, head=head)
        if sequence > head:
            raise await self._restored(sequence, Explanation("restore_sign.log_ends", head=head, sequence=sequence))
        if stamp is None and sequence and await self._first_lost(sequence):
            raise await self._restored(sequence, Explanation("restore_sign.used_twice", sequence=sequence))
        if stamp is not None and stamp != await self._stamp_at(sequence):
            raise await self._restored(sequence, Explanation("restore_sign.other_event", sequence=sequence))
        return sequence

    async def _stamp_at(self, sequence: int) -> int:
        if (stamp := self._stamps.get(sequence)) is not None:
            return stamp
        if not (batch := await self._log.batch_holding(sequence)):
            return 0
        self._stamps[sequence] = batch.stamp
        return batch.stamp

    async def _first_lost(self, sequence: int) -> int | None:
        """Where the loss begins, if an event with this sequence is known to have been lost."""
        first, last = lost_events.c.first_sequence, lost_events.c.last_sequence
        ((found,),) = await self._reader.rows(select(func.min(first)).where(first <= sequence, last >= sequence))
        return int(found) if found else None

    async def _restored(self, sequence: int, sign: Explanation) -> Refusal:
        if first := await self._first_lost(sequence):
            return against_rules("LOG_RESTORED", unit=self._unit, sign=sign, last_kept=first - 1)
        return against_rules("LOG_RESTORED.place_unknown", unit=self._unit, sign=sign)


def _place(request: ResumingRequest) -> tuple[int, int | None]:
    if not request.after_cursor:
        return request.after_sequence, None
    try:
        sequence, stamp = parse_cursor(request.after_cursor)
    except ValueError:
        raise invalid("BAD_CURSOR", given=request.after_cursor) from None
    if request.after_sequence not in (0, sequence):
        raise invalid("BAD_CURSOR.other_sequence", cursor_sequence=sequence, sequence=request.after_sequence)
    return sequence, stamp
