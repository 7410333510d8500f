"""A short wait between rounds, so that more calls share the next one.

With many unary calls in flight, most of them wait inside gRPC, which hands them over one at a time. A round costs as
much as several orders, so after one with many senders it pays to let those calls reach the queue.
"""

import asyncio
import time
from collections.abc import Callable

# Only a round with at least so many senders is followed by a wait.
MANY_SENDERS = 8
ENOUGH_COMMANDS = 48
LONGEST_SECONDS = 0.025
_PAUSE_SECONDS = 0.002
_BUSY_SHARE = 0.5


async def batching_wait(waiting_commands: Callable[[], int]) -> None:
    """Wait only while the event loop stays busy, since a round would then take its time from other calls."""
    began_at, cpu_seconds = time.monotonic(), time.thread_time()
    while waiting_commands() < ENOUGH_COMMANDS:
        await asyncio.sleep(_PAUSE_SECONDS)
        seconds = time.monotonic() - began_at
        if seconds > LONGEST_SECONDS or time.thread_time() - cpu_seconds < _BUSY_SHARE * seconds:
            return
