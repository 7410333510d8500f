"""One sender's stream of order batches."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import Any, NamedTuple

from cornex.api.matching.v1.matching_pb2 import BatchResult, OrderBatch
from cornex.session import BATCHES_IN_FLIGHT
from cornex_core.refusal import Refusal
from cornex_matching.order_entry.senders import Submission
from cornex_runtime.commit.request_keys import MAX_ID_CHARACTERS
from cornex_runtime.explanations import refusal_message
from cornex_runtime.rpc.request_bounds import RefusedMessage

# With these, two streams of the longest batches stay within their member's share of the queue.
MAX_COMMANDS_AHEAD = 8000
MAX_BYTES_AHEAD = 2 * 2**20
# An id that is refused as too long still goes back with its answer, unless it is far too long.
_MAX_ECHO_CHARACTERS = 8 * MAX_ID_CHARACTERS


class _Unanswered(NamedTuple):
    """All that is kept of a batch that has been read."""

    request_id: str
    answer: asyncio.Future[bytes]
    commands: int = 0
    size_bytes: int = 0


class BatchStream:
    """Reads a few batches ahead, so that they share a round, and answers in order with serialised BatchResults.

    `count_answers` is told of the bytes that wait for the reader, and that they have gone.
    """

    def __init__(self, submit: Callable[[OrderBatch], Submission], count_answers: Callable[[int], None]) -> None:
        self._submit = submit
        self._count_answers = count_answers
        self._unanswered: deque[_Unanswered] = deque()
        self._unsent_bytes = 0
        self._has_ended = False
        self._read = asyncio.Event()
        self._answered = asyncio.Event()

    async def answers(self, batches: AsyncIterator[OrderBatch | RefusedMessage]) -> AsyncIterator[bytes]:
        """A passing failure ends the stream after the answers before it, so that no batch overtakes a retry."""
        reading = asyncio.create_task(self._read_ahead(batches))
        reading.add_done_callback(lambda _: self._read.set())
        try:
            while self._unanswered or not reading.done():
                if self._unanswered:
                    yield await _result(self._unanswered[0])
                    self._count(-_answer_bytes(self._unanswered.popleft().answer))
                    self._answered.set()
                else:
                    self._read.clear()
                    await self._read.wait()
            await reading
        finally:
            self._count(-self._unsent_bytes)
            self._has_ended = True
            unwanted: list[asyncio.Future[Any]] = [reading, *(each.answer for each in self._unanswered)]
            for future in unwanted:
                if not future.cancel() and not future.cancelled():
                    future.exception()  # Marks it as seen.
            self._unanswered.clear()

    async def _read_ahead(self, batches: AsyncIterator[OrderBatch | RefusedMessage]) -> None:
        try:
            async for batch in batches:
                goes_on = self._take(batch)
                del batch  # The stream may stay idle for long.
                self._read.set()
                if not goes_on:
                    return
                while self._is_far_ahead():
                    self._answered.clear()
                    await self._answered.wait()
        except Refusal as refusal:
            raise refusal.with_traceback(None) from None  # Its frames would keep the message that was refused.

    def _take(self, batch: OrderBatch | RefusedMessage) -> bool:
        """Returns whether later batches may follow it."""
        request_id, goes_on = batch.request_id[:_MAX_ECHO_CHARACTERS], True
        try:
            if isinstance(batch, RefusedMessage):
                raise batch.refusal
            taken = self._submit(batch)
            unanswered = _Unanswered(request_id, taken.answer, len(taken.commands), taken.size_bytes)
        except Refusal as refusal:
            unanswered, goes_on = _Unanswered(request_id, asyncio.get_running_loop().create_future()), refusal.final
            unanswered.answer.set_exception(refusal.with_traceback(None))  # Its frames would keep the batch.
        unanswered.answer.add_done_callback(lambda answer: self._count(_answer_bytes(answer)))
        self._unanswered.append(unanswered)
        return goes_on

    def _is_far_ahead(self) -> bool:
        return (
            len(self._unanswered) > BATCHES_IN_FLIGHT
            or sum(each.commands for each in self._unanswered) > MAX_COMMANDS_AHEAD
            or sum(each.size_bytes for each in self._unanswered) > MAX_BYTES_AHEAD
        )

    def _count(self, size_bytes: int) -> None:
        if not self._has_ended:
            self._unsent_bytes += size_bytes
            self._count_answers(size_bytes)


async def _result(batch: _Unanswered) -> bytes:
    try:
        return await batch.answer
    except Refusal as refusal:
        return refused_whole(batch.request_id, refusal)


def refused_whole(request_id: str, refusal: Refusal) -> bytes:
    """The answer to a batch of which nothing is carried out. A passing failure is no answer, and is raised."""
    if not refusal.final:
        raise refusal
    return BatchResult(request_id=request_id, refusal=refusal_message(refusal)).SerializeToString()


def _answer_bytes(answer: asyncio.Future[bytes]) -> int:
    return 0 if answer.cancelled() or answer.exception() else len(answer.result())
