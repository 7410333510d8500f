"""A thread that works for the event loop."""

import asyncio
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")


class OwnThread:
    """An executor would do, but its second future and its locks make each commit a tenth of a millisecond longer."""

    def __init__(self, name: str) -> None:
        self._loop = asyncio.get_running_loop()
        self._waiting: SimpleQueue[tuple[Callable[[], Any], asyncio.Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name=name, daemon=True).start()

    def run(self, work: Callable[[], T]) -> asyncio.Future[T]:
        """Work is done in order, and to its end even if the future is cancelled."""
        self._waiting.put((work, future := self._loop.create_future()))
        return future

    def close(self) -> None:
        self._waiting.put(None)

    def _serve(self) -> None:
        for work, future in iter(self._waiting.get, None):
            try:
                outcome = future.set_result, work()
            except BaseException as error:
                outcome = future.set_exception, error
            self._loop.call_soon_threadsafe(_finish, future, *outcome)


def _finish(future: asyncio.Future[Any], give: Callable[[Any], None], outcome: Any) -> None:
    if not future.cancelled():
        give(outcome)
