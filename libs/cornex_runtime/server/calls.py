"""The calls in flight to one runtime, so that it can finish them when it stops, or else refuse them."""

import asyncio
from typing import Any


class Calls:
    """The calls that one runtime is serving.

    `in_flight` counts users' unary calls, and `tasks` has services' too. Streams end when `stopping` is done.
    """

    def __init__(self) -> None:
        self.in_flight = 0
        self.tasks: set[asyncio.Task[Any] | None] = set()
        self.abandoned = False
        self.stopping: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def end_streams(self) -> None:
        if not self.stopping.done():
            self.stopping.set_result(None)

    def break_streams(self) -> None:
        """Those that are open end, and later ones may follow."""
        if not self.stopping.done():
            self.end_streams()
            self.stopping = asyncio.get_running_loop().create_future()

    def abandon(self) -> None:
        self.end_streams()
        self.abandoned = True
        for task in filter(None, self.tasks):
            task.cancel()
