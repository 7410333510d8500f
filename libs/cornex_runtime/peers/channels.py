"""Channels between the exchange's own processes."""

import grpc

from cornex.session import DIRECT_CHANNEL_OPTIONS
from cornex_runtime.settings import Trust

# gRPC answers pings below Python, so a busy peer passes, and a frozen or vanished one is left within two seconds.
_WATCHFUL = {"grpc.keepalive_time_ms": 1000, "grpc.keepalive_timeout_ms": 1000, "grpc.http2.ping_timeout_ms": 1000}


def open_channel(target: str, tls: Trust | None = None, watchful: bool = False) -> grpc.aio.Channel:
    """Never through a proxy that the environment names. Be `watchful` where a standby could take the call."""
    options = [*(dict(DIRECT_CHANNEL_OPTIONS) | (_WATCHFUL if watchful else {})).items()]
    if not tls:
        return grpc.aio.insecure_channel(target, options)
    credentials = grpc.ssl_channel_credentials(tls.authority.read_bytes() if tls.authority else None)
    return grpc.aio.secure_channel(target, credentials, [*options, ("grpc.ssl_target_name_override", tls.server_name)])
