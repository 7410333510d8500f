"""Loopback ports."""

import asyncio
import secrets
import socket
from collections.abc import Container

LOOPBACK = "127.0.0.1"
# Below the range that systems hand to outgoing connections, which could take a port while its process restarts.
_PRIVATE_PORTS = range(12_000, 32_000)


def is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def free_port(chosen: Container[int] = ()) -> int:
    while True:
        port = secrets.choice(_PRIVATE_PORTS)
        if port not in chosen and is_free(port):
            return port


async def is_listening(port: int) -> bool:
    try:
        _, writer = await asyncio.open_connection(LOOPBACK, port)
    except OSError:
        return False
    writer.close()
    return True
