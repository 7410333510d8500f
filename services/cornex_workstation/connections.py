"""The workstation's connections to one address of the exchange."""

from typing import Any

import grpc

from cornex.catalogue import Rpc
from cornex_runtime.peers.channels import open_channel
from cornex_runtime.settings import Trust

# HTTP/2 asks every server and proxy to allow at least so many.
CALLS_PER_CONNECTION = 100


class Connections:
    """On a full connection a call would wait behind other users' streams and held calls, so another one is opened."""

    def __init__(self, address: str, tls: Trust | None) -> None:
        self._address = address
        self._tls = tls
        self._calls: dict[grpc.aio.Channel, set[object]] = {}

    def start(self, rpc: Rpc, request: Any, **options: Any) -> Any:
        channel = next((each for each, calls in self._calls.items() if len(calls) < CALLS_PER_CONNECTION), None)
        if channel is None:
            channel = open_channel(self._address, self._tls)
            self._calls[channel] = set()
        call = rpc.stub(channel)(request, **options)
        self._calls[channel].add(call)
        call.add_done_callback(self._calls[channel].discard)
        return call

    async def close(self) -> None:
        for channel in list(self._calls):
            await channel.close()
