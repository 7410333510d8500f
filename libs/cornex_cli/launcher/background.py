"""A local exchange beside blocking code, as the demo needs."""

import asyncio
import threading
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import uvloop

from cornex_cli.launcher.local_exchange import LocalExchange, Options

T = TypeVar("T")


@cache
def _loop() -> asyncio.AbstractEventLoop:
    """grpc.aio wants one event loop for the life of a process."""
    loop = uvloop.new_event_loop()
    threading.Thread(target=loop.run_forever, name="exchange", daemon=True).start()
    return loop


def run_in_background(work: Coroutine[Any, Any, T]) -> T:
    return asyncio.run_coroutine_threadsafe(work, _loop()).result()


@contextmanager
def background_exchange(options: Options) -> Iterator[LocalExchange]:
    exchange = run_in_background(LocalExchange(options).__aenter__())
    try:
        yield exchange
    finally:
        run_in_background(exchange.__aexit__())
