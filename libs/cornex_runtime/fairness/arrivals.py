"""Bounds the requests that are partly received. Nobody knows how long one is until it is whole."""

import asyncio
import time
from collections.abc import Awaitable
from typing import Any, TypeVar

T = TypeVar("T")


class Arrivals:
    """A slow request is let be until more than `most` are on their way. Then the oldest slow ones are cut off."""

    def __init__(self, most: int, slow_seconds: float) -> None:
        self._most = most
        self._slow_seconds = slow_seconds
        self._began_at: dict[asyncio.Task[Any], float] = {}

    async def receive(self, request: Awaitable[T]) -> T:
        """Raises TimeoutError if it is cut off."""
        now, task = time.monotonic(), asyncio.current_task()
        assert task
        while len(self._began_at) >= self._most:
            oldest, began_at = next(iter(self._began_at.items()))
            if now - began_at < self._slow_seconds:
                break
            del self._began_at[oldest]
            oldest.cancel()
        self._began_at[task] = now
        try:
            return await request
        except asyncio.CancelledError:
            if task in self._began_at or task.uncancel():  # The cancel is another's, or there is one besides.
                raise
            raise TimeoutError from None
        finally:
            self._began_at.pop(task, None)
