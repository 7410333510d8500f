"""Ending asyncio tasks."""

import asyncio
from collections.abc import Iterable
from typing import Any


async def cancel_all(tasks: Iterable[asyncio.Task[Any]]) -> None:
    """Repeats the cancel, because a library's `wait_for` can swallow one."""
    running = set(tasks)
    while running:
        for task in running:
            task.cancel()
        _, running = await asyncio.wait(running, timeout=0.1)


def stop_if_cancelled() -> None:
    """Act on a cancel that a library's `wait_for` has swallowed. `asyncio.run` sends only one, and then waits."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
