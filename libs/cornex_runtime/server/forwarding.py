"""Passes a call on unread, as an ingress would."""

from collections.abc import Iterable
from typing import Any

import grpc

from cornex.async_transport import as_broken_stream
from cornex.catalogue import Rpc
from cornex_runtime.peers.peers import ROUTED_HEADER, SHARD_HEADER, out_of_reach
from cornex_runtime.server.statuses import abort

_FORWARDED_HEADERS = ("authorization", "traceparent", SHARD_HEADER, ROUTED_HEADER)


async def pass_on(
    channel: grpc.aio.Channel, rpc: Rpc, request: Any, context: Any, more_headers: Iterable[tuple[str, str]] = ()
) -> Any:
    metadata = [(key, value) for key, value in context.invocation_metadata() if key in _FORWARDED_HEADERS]
    forward = getattr(channel, rpc.arity)(rpc.path)
    call = forward(request, metadata=[*metadata, *more_headers], timeout=context.time_remaining())
    try:
        if not rpc.server_streaming:
            return await call
        if headers := await call.initial_metadata():
            await context.send_initial_metadata(tuple(headers))
        async for response in call:
            await context.write(response)
    except grpc.aio.AioRpcError as error:
        failure = as_broken_stream(error)
        trailers = tuple(failure.trailing_metadata() or ())
        if not trailers and failure.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
            await abort(context, out_of_reach(rpc.service))  # gRPC's own words name addresses inside the exchange.
        await context.abort(failure.code(), failure.details(), trailers)
    finally:
        call.cancel()
