"""Passes calls on unread, as an ingress would."""

from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from typing import Any

import grpc

from cornex.async_transport import as_broken_stream
from cornex.catalogue import Rpc
from cornex_core.refusal import Refusal
from cornex_runtime.fairness.shares import Work
from cornex_runtime.identity.caller import Caller
from cornex_runtime.identity.tokens import Tokens
from cornex_runtime.peers.channels import Connections
from cornex_runtime.peers.peers import ROUTED_HEADER, SHARD_HEADER, out_of_reach
from cornex_runtime.server.intake import AdmittedCall, Intake
from cornex_runtime.server.origins import origin_headers, origin_of
from cornex_runtime.server.statuses import abort

_FORWARDED_HEADERS = ("authorization", "traceparent", SHARD_HEADER, ROUTED_HEADER)


class Forwarder:
    """It bounds what each login has in flight here. Whose turn it is, the service decides."""

    def __init__(self, tokens: Tokens, intake: Intake, more_headers: Iterable[tuple[str, str]] = ()) -> None:
        self._tokens = tokens
        self._intake = intake
        self._more_headers = list(more_headers)

    async def pass_on(self, to: Connections, rpc: Rpc, work: Work, context: Any, body: bytes | None = None) -> Any:
        """`body` is the request, if it has been received."""
        metadata = dict(context.invocation_metadata())
        origin = origin_of(context, metadata, self._tokens)
        headers = [(key, metadata[key]) for key in _FORWARDED_HEADERS if key in metadata]
        headers += self._more_headers + origin_headers(origin, self._tokens)
        caller = self._caller(metadata, origin)
        try:
            with self._intake.admit(caller, work) as call:
                if body is None and not rpc.client_streaming:
                    body = await call.receive(context)
                request, timeout = _each(context) if rpc.client_streaming else body, context.time_remaining()
                onward = to.start(lambda channel: _stub(channel, rpc)(request, metadata=headers, timeout=timeout))
                return await _relay(onward, rpc, call, context)
        except Refusal as refusal:
            await self._intake.turn_to_refuse(caller)
            await abort(context, refusal)

    def _caller(self, metadata: dict[str, str], origin: str) -> Caller:
        with suppress(Refusal):
            if token := metadata.get("authorization", "").partition(" ")[2]:
                claims = self._tokens.read(token)
                return Caller(f"({claims.subject})" if claims.internal else claims.subject)
        return Caller(connection=origin)


def _stub(channel: grpc.aio.Channel, rpc: Rpc) -> Any:
    return getattr(channel, rpc.arity)(rpc.path)


async def _each(context: Any) -> AsyncIterator[bytes]:
    while (body := await context.read()) is not grpc.aio.EOF:
        yield body
        del body


async def _relay(onward: Any, rpc: Rpc, call: AdmittedCall, context: Any) -> bytes | None:
    try:
        if not rpc.server_streaming:
            return call.hold_last_answer(await onward, context)
        if headers := await onward.initial_metadata():
            await context.send_initial_metadata(tuple(headers))
        async for response in onward:
            await call.send(response, context)
    except grpc.aio.AioRpcError as error:
        failure = as_broken_stream(error)
        trailers = tuple(failure.trailing_metadata() or ())
        if not trailers and failure.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
            await abort(context, out_of_reach(rpc.service))  # gRPC's own words name addresses inside the exchange.
        await context.abort(failure.code(), failure.details(), trailers)
    finally:
        onward.cancel()
    return None
