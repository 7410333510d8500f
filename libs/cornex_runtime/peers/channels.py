"""Channels between the exchange's own processes."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import grpc

from cornex.session import DIRECT_CHANNEL_OPTIONS
from cornex_runtime.settings import Trust

# A client that has so many in flight keeps further calls to itself, so its flood never lies in front of others' calls.
CALLS_PER_CONNECTION = 600
# gRPC answers pings below Python, so a busy peer passes, and a frozen or vanished one is left within two seconds.
_WATCHFUL = {"grpc.keepalive_time_ms": 1000, "grpc.keepalive_timeout_ms": 1000, "grpc.http2.ping_timeout_ms": 1000}


def open_channel(target: str, tls: Trust | None = None, watchful: bool = False) -> grpc.aio.Channel:
    """Never through a proxy that the environment names. Be `watchful` where a standby could take the call."""
    options = [*(dict(DIRECT_CHANNEL_OPTIONS) | (_WATCHFUL if watchful else {})).items()]
    if not tls:
        return grpc.aio.insecure_channel(target, options)
    credentials = grpc.ssl_channel_credentials(tls.authority.read_bytes() if tls.authority else None)
    return grpc.aio.secure_channel(target, credentials, [*options, ("grpc.ssl_target_name_override", tls.server_name)])


class Connections:
    """As many connections to one address as its calls need, so that one caller's never wait behind another's."""

    def __init__(self, target: str, tls: Trust | None = None, watchful: bool = False) -> None:
        self.target = target
        self._open = partial(open_channel, target, tls, watchful)
        self._calls_on = {self._open(): 0}

    def start(self, begin: Callable[[grpc.aio.Channel], Any]) -> Any:
        """Begin a call on the first connection that has room for it."""
        channel = next((each for each, calls in self._calls_on.items() if calls < CALLS_PER_CONNECTION), None)
        channel = channel or self._open()

        def ended(_: object) -> None:
            self._calls_on[channel] -= 1

        call = begin(channel)
        self._calls_on[channel] = self._calls_on.get(channel, 0) + 1
        call.add_done_callback(ended)
        return call

    async def close(self, grace_seconds: float | None = None) -> None:
        await asyncio.gather(*(channel.close(grace_seconds) for channel in self._calls_on))
