"""Tells a timer that is late because matching was busy from one that is late because matching was down.

A process that is stopped, or that waits for its database, uses no processor time. So the time in which it was
computing is taken off a timer's lateness, and only what is left can be an outage.
"""

import asyncio
from collections import deque
from collections.abc import Callable
from datetime import datetime, timedelta
from time import process_time
from typing import NamedTuple

from cornex_runtime.commit import wall_clock

_SAMPLE_SECONDS = 0.5
_KEPT_SAMPLES = 1200


class _Sample(NamedTuple):
    at: datetime
    cpu_seconds: float


class BusyTime:
    """The event loop takes the samples, and the writer's thread asks."""

    def __init__(self, database_fails: Callable[[], bool]) -> None:
        self._database_fails = database_fails
        self._samples: deque[_Sample] = deque(maxlen=_KEPT_SAMPLES)

    async def keep_sampling(self) -> None:
        while True:
            self.sample(wall_clock.now())
            await asyncio.sleep(_SAMPLE_SECONDS)

    def sample(self, now: datetime) -> None:
        if self._database_fails():  # Trying it again and again takes time too, but serves nobody.
            self._samples.clear()
        self._samples.append(_Sample(now, process_time()))

    def since(self, moment: datetime) -> timedelta:
        """How long the process has computed since the last sample before the moment, or else since the first."""
        if not (samples := self._samples.copy()):
            return timedelta(0)
        start = next((each for each in reversed(samples) if each.at <= moment), samples[0])
        return timedelta(seconds=process_time() - start.cpu_seconds)
