"""A line is a stream that is held open for the calls of one unary RPC, one at a time. It halves the time of a call.

The RPC `RepeatX` is the line for `X`. This is the caller's end, and `answered_lines` has the other.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import grpc

from cornex.catalogue import Rpc, rpc_of

PREFIX = "Repeat"


def repeated_by(rpc: Rpc) -> Rpc | None:
    return rpc_of(rpc.service, rpc.name.removeprefix(PREFIX)) if rpc.name.startswith(PREFIX) else None


def line_stub(rpc: Rpc, channel: grpc.aio.Channel) -> Any:
    """It takes requests that are serialised already."""
    return channel.stream_stream(rpc.path, response_deserializer=rpc.response_class.FromString)


class Line:
    """`connect` starts the stream with an authorization, which then stands for all its calls."""

    def __init__(self, connect: Callable[[str], Any]) -> None:
        self._connect = connect
        self._stream: Any = None
        self._authorization = ""
        self._busy = False

    async def call(self, request: bytes, authorization: str) -> Any:
        """None if it is busy or has failed, for whatever cause. The request may have arrived even so."""
        if self._busy:
            return None
        if authorization != self._authorization or not self._stream:
            self._drop()
            self._stream, self._authorization = self._connect(authorization), authorization
        self._busy, response = True, grpc.aio.EOF
        try:
            with suppress(grpc.RpcError, grpc.aio.InternalError, asyncio.InvalidStateError):
                await self._stream.write(request)
                response = await self._stream.read()
        finally:
            self._busy = False
            if response is grpc.aio.EOF:
                self._drop()  # A late answer must not be taken for the next call's.
        return None if response is grpc.aio.EOF else response

    def _drop(self) -> None:
        if self._stream:
            self._stream.cancel()
        self._stream = None
