"""Lets users' calls in. It bounds the calls and the bytes that each party, and all together, have in flight.

A request is received only once its call has been let in. Until then gRPC holds no more of it than a small window.
"""

import asyncio
import math
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

import grpc
import structlog
from cachetools import TTLCache

from cornex.catalogue import Rpc
from cornex_core.refusal import Refusal, exhausted, invalid
from cornex_runtime.fairness.arrivals import Arrivals
from cornex_runtime.fairness.room import Room
from cornex_runtime.fairness.shares import Share, Shares, Work
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.request_bounds import MAX_REQUEST_BYTES
from cornex_runtime.server.accept_queue import AcceptQueue
from cornex_runtime.settings import Limits
from cornex_runtime.telemetry.metrics import Reading

_MIB = 1024 * 1024
# What gRPC itself spends, where it cannot be measured for one call.
CALL_SECONDS = 0.0003
MESSAGE_SECONDS = 0.00005
# A stream that ends in a refusal may have had the longest batch read for nothing.
REFUSED_STREAM_SECONDS = 0.01
# For a byte of a request, at the rate of the kind that is dearest to parse; and for a byte of an answer.
_RECEIVED_BYTE_SECONDS = 25e-9
_SENT_BYTE_SECONDS = 2e-9
# A shorter request or answer is not counted: it takes less memory than its call.
_SHORT_REQUEST_BYTES = 1024
_SHORT_ANSWER_BYTES = 16 * 1024
_FEW_CALLS = 32
_RETRY_SECONDS = 0.1
# Of the time until its deadline, how much a call may wait for its turn.
_PATIENT_PART = 0.8


def work_of(rpc: Rpc) -> Work:
    """As far as the protos tell."""
    if rpc.server_streaming:
        return Work.ORDER_STREAMS if rpc.client_streaming else Work.STREAMS
    return Work.WRITES if rpc.is_write else Work.READS


@dataclass(frozen=True)
class _Rooms:
    """Callers with a token have one set of these, and those without another, so that strangers cannot fill members'."""

    calls: Room
    streams: Room
    # Each may have a whole request on its way, which nothing can count.
    order_streams: Room
    bytes: Room
    arrivals: Arrivals

    def for_calls(self, work: Work) -> Room:
        if work is Work.STREAMS:
            return self.streams
        return self.order_streams if work is Work.ORDER_STREAMS else self.calls


class Intake:
    def __init__(self, limits: Limits, accept_queue: AcceptQueue) -> None:
        self._accept_queue = accept_queue
        calls, streams = limits.calls_per_member, limits.streams_per_member
        order_streams = limits.order_streams_per_member
        self._shares = Shares()
        # Each share that waits lengthens the others' rests, and connections cost a stranger nothing.
        self._strangers_shares = Shares()
        self._told_of: TTLCache[str, bool] = TTLCache(maxsize=20, ttl=60)
        self._signed_in = _Rooms(
            calls=Room(calls, in_all=2 * calls, least=_FEW_CALLS),
            streams=Room(streams, in_all=5 * streams, least=_FEW_CALLS),
            order_streams=Room(order_streams, in_all=4 * order_streams, least=4),
            bytes=Room(24 * _MIB, in_all=96 * _MIB, least=MAX_REQUEST_BYTES),
            arrivals=Arrivals(most=24, slow_seconds=1),
        )
        self._strangers = _Rooms(
            calls=Room(1024, in_all=2048, least=2),
            streams=Room(_FEW_CALLS, in_all=1024, least=2),
            order_streams=Room(2, in_all=8, least=0),
            bytes=Room(_MIB, in_all=8 * _MIB, least=4096),
            arrivals=Arrivals(most=8, slow_seconds=0.1),
        )
        self._refusals = Room(4096, in_all=4096, least=0)

    def readings(self) -> Iterator[Reading]:
        rooms = self._signed_in, self._strangers
        yield "calls_in_flight", sum(each.calls.total for each in rooms), {}
        yield "bytes_in_flight", sum(each.bytes.total for each in rooms), {}
        yield "parties_waiting", self._shares.waiting() + self._strangers_shares.waiting(), {}

    def admit(self, caller: Caller, work: Work) -> "AdmittedCall":
        """Staff's writes are not paced, since one of them may be the halt that ends the trouble."""
        rooms = self._signed_in if caller.login else self._strangers
        share = self._shares_for(caller).of(caller.party, work, is_paced=not (work is Work.WRITES and caller.is_staff))
        if share.calls >= _FEW_CALLS and share.rest_seconds:
            self._tell_of(share)
        return AdmittedCall(share, rooms, self._accept_queue)

    def _shares_for(self, caller: Caller) -> Shares:
        return self._shares if caller.login else self._strangers_shares

    def _tell_of(self, share: Share) -> None:
        """Metrics cannot name members, so the log does."""
        if share.name not in self._told_of and len(self._told_of) < self._told_of.maxsize:
            self._told_of[share.name] = True
            structlog.get_logger().warning("calls wait for their turn", party=share.party, kind=share.work.name.lower())

    async def turn_to_refuse(self, caller: Caller) -> None:
        """A refusal costs time too. It comes at once, unless the caller goes on asking for a thousand a second."""
        share = self._shares_for(caller).of(caller.party, Work.REFUSALS)
        if self._refusals.take(share.name, 1):
            share.call_began()
            try:
                await share.let_others_in(self._accept_queue.mark)
                await share.turn()
                share.charge(CALL_SECONDS)
            finally:
                share.call_ended()
                self._refusals.give_back(share.name, 1)


class AdmittedCall:
    """One call, which holds its room for as long as its `with` block lasts."""

    __slots__ = ("_accept_queue", "_calls", "_has_ended", "_request_bytes", "_rooms", "share")

    def __init__(self, share: Share, rooms: _Rooms, accept_queue: AcceptQueue) -> None:
        calls = rooms.for_calls(share.work)
        if not calls.take(share.name, 1):
            party, held = share.party, calls.held_by(share.name)
            if share.work in (Work.STREAMS, Work.ORDER_STREAMS):
                raise exhausted("TOO_MANY_STREAMS.of_party", party=party, open=held)
            raise _too_many_calls(share, held)
        self.share = share
        self._accept_queue = accept_queue
        self._calls = calls
        self._rooms = rooms
        self._has_ended = False
        self._request_bytes = 0

    def __enter__(self) -> Self:
        self.share.call_began()
        return self

    def __exit__(self, *_: object) -> None:
        self._has_ended = True
        self.drop_request()
        self.share.call_ended()
        self._calls.give_back(self.share.name, 1)

    @asynccontextmanager
    async def patience(self, context: Any) -> AsyncIterator[asyncio.Timeout]:
        """A call whose turn has not come shortly before its deadline is refused, or it would look like an outage.

        Reschedule what this gives to None once the turn has come.
        """
        seconds = context.time_remaining()
        try:
            async with asyncio.timeout(seconds and seconds * _PATIENT_PART) as patience:
                yield patience
        except TimeoutError:
            if not patience.expired():
                raise
            raise _too_many_calls(self.share, self.share.calls) from None

    async def begin(self) -> None:
        """Wait until the party may begin another call."""
        await self.share.let_others_in(self._accept_queue.mark)
        if self.share.must_wait:
            await self.share.turn()

    async def receive(self, context: Any) -> bytes:
        """The one request of a call."""
        if (body := await self.receive_next(context)) is None:
            raise no_request()
        return body

    async def receive_next(self, context: Any) -> bytes | None:
        """None at the end of the caller's stream."""
        try:
            async with self.share.arriving:
                body = await self._rooms.arrivals.receive(context.read())
        except TimeoutError:
            raise exhausted("QUEUE_FULL.slow_request", retry_seconds=_retry_seconds(self.share)) from None
        return None if body is grpc.aio.EOF else self.hold_request(body)

    def hold_request(self, body: bytes) -> bytes:
        """Count it in place of the request before. A stream that is passed on may read once more after its end."""
        self.drop_request()
        if len(body) > _SHORT_REQUEST_BYTES and not self._has_ended:
            self.share.charge(len(body) * _RECEIVED_BYTE_SECONDS)
            self._take_bytes(len(body))
            self._request_bytes = len(body)
        return body

    def drop_request(self) -> None:
        if self._request_bytes:
            self._rooms.bytes.give_back(self.share.name, self._request_bytes)
            self._request_bytes = 0

    async def send(self, answer: bytes, context: Any) -> None:
        """For a stream. An answer stays in memory until its caller has taken it."""
        size_bytes = self._hold_answer(answer)
        try:
            await context.write(answer)
        finally:
            self._rooms.bytes.give_back(self.share.name, size_bytes)

    def hold_last_answer(self, answer: bytes, context: Any) -> bytes:
        """For a unary call, whose answer gRPC sends after the handler has returned."""
        if size_bytes := self._hold_answer(answer):
            context.add_done_callback(lambda _: self._rooms.bytes.give_back(self.share.name, size_bytes))
        return answer

    def _hold_answer(self, answer: bytes) -> int:
        if len(answer) <= _SHORT_ANSWER_BYTES:
            return 0
        self.share.charge(len(answer) * _SENT_BYTE_SECONDS)
        self._take_bytes(len(answer))
        return len(answer)

    def _take_bytes(self, size_bytes: int) -> None:
        share, room = self.share, self._rooms.bytes
        if not room.take(share.name, size_bytes):
            held_bytes = room.held_by(share.name) + size_bytes
            raise exhausted(
                "QUEUE_FULL.bytes", party=share.party, bytes=held_bytes, retry_seconds=_retry_seconds(share)
            )


def no_request() -> Refusal:
    return invalid("BAD_MESSAGE.missing")


def _too_many_calls(share: Share, calls: int) -> Refusal:
    return exhausted("QUEUE_FULL.calls", party=share.party, waiting=calls, retry_seconds=_retry_seconds(share))


def _retry_seconds(share: Share) -> Decimal:
    return Decimal(math.ceil(10 * max(share.rest_seconds, _RETRY_SECONDS))) / 10
