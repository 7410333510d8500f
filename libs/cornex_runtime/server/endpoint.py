"""The gRPC face of one RPC: access, checks on text, tracing, and refusals as statuses."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from decimal import Decimal
from typing import Any

import grpc
import structlog
from google.protobuf.message import DecodeError, Message

from cornex.catalogue import Rpc
from cornex.tasks import cancel_all
from cornex_core.explanation import Explanation
from cornex_core.refusal import (
    Refusal,
    exhausted,
    invalid,
)
from cornex_core.text import check_text
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.committer import internal_error
from cornex_runtime.commit.writer import stopping
from cornex_runtime.identity.caller import Caller
from cornex_runtime.peers.peers import ROUTED_HEADER, out_of_reach
from cornex_runtime.rpc.routing import ShardCalls
from cornex_runtime.runtime import Runtime
from cornex_runtime.server.calls import Calls
from cornex_runtime.server.statuses import abort
from cornex_runtime.server.writes import carry_out
from cornex_runtime.telemetry import metrics, tracing

MAX_TEXT_CHARACTERS = 200


def _check_texts(message: Message) -> None:
    """Done for every request, so that no service stores or looks up text that one of the databases would reject."""
    for field, value in message.ListFields():
        for item in value if field.is_repeated else (value,):
            if isinstance(item, str):
                if len(item) > MAX_TEXT_CHARACTERS or not item.isprintable():
                    check_text(item, field.name.replace("_", " "), MAX_TEXT_CHARACTERS, field.GetOptions().debug_redact)
            elif isinstance(item, Message):
                _check_texts(item)


class Endpoint:
    def __init__(self, rpc: Rpc, runtime: Runtime, calls: Calls) -> None:
        self._rpc = rpc
        self._runtime = runtime
        self._guard = runtime.guard
        self._calls = calls
        self._handle = self._registered_handler()
        self.serve = self._stream if rpc.server_streaming else self._unary

    def _registered_handler(self) -> Callable[[Caller, Any], Any]:
        rpc, runtime, service = self._rpc, self._runtime, self._runtime.service
        if write := service.writes.get(rpc.request_class):
            return lambda caller, request: carry_out(
                runtime, write, Command(rpc.name, caller, request), rpc.response_class
            )
        if handler := (service.streams if rpc.server_streaming else service.calls).get(rpc.request_class):
            return handler
        if runtime.shard:  # Shards after the first leave some RPCs to it.
            return self._refuse
        raise LookupError(f"The wiring of {rpc.service} registers no handler for {rpc.name}.")

    def _refuse(self, *_: object) -> None:
        raise out_of_reach(self._runtime.name, Explanation("peer.first_shard_only", rpc=self._rpc.name))

    async def call_from_neighbour(self, request: Message) -> Any:
        return await self._handle(Caller(), request)

    async def _admit(self, metadata: dict[str, str], connection: str) -> Caller:
        if not self._rpc.access.internal:
            self._runtime.check_takes_users()
        elif not self._runtime.has_begun and self._rpc.name != "Sync":
            raise stopping()
        return await self._guard.admit(self._rpc, metadata.get("authorization", ""), connection)

    def _answer(self, caller: Caller, request: Any, metadata: dict[str, str]) -> Any:
        """A service's own call, or one that a shard has routed, is meant for this shard."""
        runtime, routed = self._runtime, metadata.get(ROUTED_HEADER)
        router = runtime.service.router
        if (
            not router
            or (caller.claims and caller.claims.internal)
            or (routed and runtime.tokens.read(routed).internal)
        ):
            return self._handle(caller, request)
        shards = runtime.shard_count, runtime.shard, self._handle, runtime.peers, metadata.get("authorization", "")
        return router.answer(ShardCalls(self._rpc, caller, *shards), request)

    def _parse(self, body: bytes) -> Any:
        try:
            request = self._rpc.request_class.FromString(body)
        except DecodeError:
            raise invalid("BAD_MESSAGE", expected=self._rpc.request_class.__name__) from None
        request.DiscardUnknownFields()  # They would pass every check, and be stored and shown to others.
        return request

    def _parse_for(self, caller: Caller, body: bytes) -> Any:
        request = self._parse(body)
        if not (caller.claims and caller.claims.internal):
            _check_texts(request)
        if self._rpc.name.startswith("List"):
            for check in self._runtime.service.list_checks:
                check(caller, request)
        return request

    def _as_refusal(self, error: Exception) -> Refusal:
        if not isinstance(error, Refusal):
            structlog.get_logger(service=self._runtime.name).error("RPC failed", rpc=self._rpc.name, exc_info=error)
            error = internal_error()
        metrics.count_refusal(self._runtime.name, error)
        return error

    async def _unary(self, body: bytes, context: Any, metadata: dict[str, str]) -> Any:
        started_at, reason, task = time.perf_counter(), "OK", asyncio.current_task()
        by_user = not self._rpc.access.internal
        self._calls.in_flight += by_user
        self._calls.tasks.add(task)
        try:
            with tracing.server_span(self._rpc.path[1:], metadata.get("traceparent", ""), by_user):
                try:
                    caller = await self._admit(metadata, context.peer() if self._rpc.access.without_token else "")
                    return await self._answer(caller, self._parse_for(caller, body), metadata)
                except asyncio.CancelledError:
                    if not self._calls.abandoned:
                        raise
                    raise self._as_refusal(stopping()) from None
                except Exception as error:
                    raise self._as_refusal(error) from None  # Inside the span, so that the log has the trace's id.
                finally:
                    self._calls.tasks.discard(task)
        except Refusal as refusal:
            reason = refusal.reason
            await abort(context, refusal)
        finally:
            self._calls.in_flight -= by_user
            labels = {"unit": self._runtime.name, "rpc": self._rpc.path, "reason": reason}
            metrics.rpc_seconds.record(time.perf_counter() - started_at, labels)

    async def _stream(self, source: Any, context: Any, metadata: dict[str, str]) -> None:
        """Ends at once on shutdown, where an open stream would use up the whole grace period."""
        sending = asyncio.create_task(self._send(source, context, metadata))
        try:
            await asyncio.wait([sending, self._calls.stopping], return_when=asyncio.FIRST_COMPLETED)
            error = sending.exception() if sending.done() else stopping()
        finally:
            await cancel_all([sending])
        if isinstance(error, Exception) and not context.done():
            await abort(context, self._as_refusal(error))

    async def _send(self, source: Any, context: Any, metadata: dict[str, str]) -> None:
        caller = await self._admit(metadata, context.peer() if self._rpc.access.without_token else "")
        request = self._each(caller, source) if self._rpc.client_streaming else self._parse_for(caller, source)
        patience_seconds = self._runtime.settings.limits.slow_reader_seconds
        with self._guard.stream(caller), tracing.span(self._rpc.path[1:], metadata.get("traceparent", "")):
            await context.send_initial_metadata((("cornex-stream", "open"),))
            async with aclosing(self._answer(caller, request, metadata)) as responses:
                async for response in responses:
                    if not self._rpc.client_streaming:
                        self._guard.check(self._rpc, caller)
                    try:
                        async with asyncio.timeout(patience_seconds):
                            await context.write(response)
                    except TimeoutError:
                        seconds = Decimal(f"{patience_seconds:g}")
                        raise slow_reader(Explanation("reader.idle", seconds=seconds)) from None
                    except (grpc.aio.BaseError, grpc.aio.InternalError):
                        return  # The reader has gone.

    async def _each(self, caller: Caller, bodies: AsyncIterator[bytes]) -> AsyncIterator[Any]:
        async for body in bodies:
            self._runtime.check_takes_users()
            self._guard.check(self._rpc, caller)
            self._guard.count_call(caller)
            yield self._parse(body)


def slow_reader(cause: Explanation) -> Refusal:
    return exhausted("SLOW_READER", cause=cause)
