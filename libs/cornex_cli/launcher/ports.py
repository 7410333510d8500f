"""Loopback ports."""

import asyncio
import secrets
import socket
from collections import deque

LOOPBACK = "127.0.0.1"
# Below the range that systems hand to outgoing connections, which could take a port while its process restarts.
_PRIVATE_PORTS = range(12_000, 32_000)
_KEPT_CLAIMS = 64
_claims: deque[socket.socket] = deque()


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def _claim(port: int) -> bool:
    """A chosen port is unbound until its process is up. Holding its UDP twin keeps other launchers from choosing it."""
    twin = socket.socket(type=socket.SOCK_DGRAM)
    try:
        twin.bind((LOOPBACK, port))
    except OSError:
        twin.close()
        return False
    _claims.append(twin)
    if len(_claims) > _KEPT_CLAIMS:
        _claims.popleft().close()
    return True


def free_port(other_than: int = 0) -> int:
    while True:
        port = secrets.choice(_PRIVATE_PORTS)
        if port != other_than and is_free(port) and _claim(port):
            return port


async def is_listening(port: int) -> bool:
    try:
        _, writer = await asyncio.open_connection(LOOPBACK, port)
    except OSError:
        return False
    writer.close()
    return True
