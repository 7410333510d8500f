"""Keeps gRPC's own queue of new calls short.

gRPC hands calls to Python one at a time, in the order in which they came, and that queue cannot be seen. If a flood
were answered as fast as it is handed over, it would stay in there, in front of everybody else's calls. So the server
now and then sends itself a marker, and a party may begin only so many calls until the marker has come through.
Meanwhile its flood is handed over, and waits in the party's own line.
"""

import asyncio
from contextlib import suppress
from typing import Any

import grpc

from cornex_runtime.peers.channels import open_channel
from cornex_runtime.settings import Trust

# gRPC itself answers a method that does not exist, once that call's turn has come.
_MARKER = "/cornex/Marker"
_PATIENCE_SECONDS = 5


class AcceptQueue:
    def __init__(self) -> None:
        self._own_port: tuple[str, Trust | None] = "", None
        self._channel: grpc.aio.Channel | None = None
        self._marker: asyncio.Task[None] | None = None

    def listens_on(self, address: str, tls: Trust | None = None) -> None:
        self._own_port = address, tls

    def mark(self) -> asyncio.Task[None]:
        """It is done when the calls that wait in gRPC have been handed over, or if the marker cannot be sent."""
        if not self._marker or self._marker.done():
            self._marker = asyncio.create_task(self._pass_through())
        return self._marker

    async def _pass_through(self) -> None:
        with suppress(grpc.RpcError, grpc.aio.UsageError, OSError):
            self._channel = self._channel or open_channel(*self._own_port)
            send: Any = self._channel.unary_unary(_MARKER)
            await send(b"", timeout=_PATIENCE_SECONDS)

    async def close(self) -> None:
        if self._marker:
            await asyncio.wait([self._marker])
        if self._channel:
            await self._channel.close()
