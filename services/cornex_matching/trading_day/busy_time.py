"""Tells a timer that is late because matching was busy from one that is late because matching was down.

A process that is stopped uses no processor time. So the time in which it was computing is taken off a timer's lateness,
and only what is left can be an outage. What it computes while its writer waits for the database is not taken off:
reads and refusals go on then, but nobody can trade.
"""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from time import clock_gettime, monotonic, process_time, pthread_getcpuclockid
from typing import NamedTuple

from cornex_runtime.commit import wall_clock

SAMPLE_SECONDS = 0.5
_KEPT_SAMPLES = 1200
# A writer that waits wakes now and then to look, and so uses a little of the processor.
_WAITING_WRITERS_LOAD = 0.004


class _Sample(NamedTuple):
    """`busy_seconds` is the process's processor time, less what it used while its writer waited."""

    at: datetime
    busy_seconds: float


class _Clocks(NamedTuple):
    """In seconds."""

    elapsed: float
    process: float
    writer: float


class BusyTime:
    """The event loop takes the samples, and the writer's thread asks.

    `commit_seconds` tells how long the present commit has taken.
    """

    def __init__(self, database_fails: Callable[[], bool], commit_seconds: Callable[[], float]) -> None:
        self._database_fails = database_fails
        self._commit_seconds = commit_seconds
        self._samples: deque[_Sample] = deque(maxlen=_KEPT_SAMPLES)
        self._writers_clock: int | None = None
        self._last = self._read_clocks()
        self._used_in_waits = 0.0

    def watch_this_thread(self) -> None:
        """The writer calls it as it starts."""
        self._writers_clock = pthread_getcpuclockid(threading.get_ident())

    async def keep_sampling(self) -> None:
        while True:
            self.sample(wall_clock.now())
            await asyncio.sleep(SAMPLE_SECONDS)

    def sample(self, now: datetime) -> None:
        if self._database_fails():  # Trying it again and again takes time too, but serves nobody.
            self._samples.clear()
        before, self._last = self._last, self._read_clocks()
        if self._writer_waited(before, self._last):
            self._used_in_waits += self._last.process - before.process
        self._samples.append(_Sample(now, self._last.process - self._used_in_waits))

    def since(self, moment: datetime) -> timedelta:
        """How long the process has been busy since the last sample before the moment, or else since the first."""
        if not (samples := self._samples.copy()):
            return timedelta(0)
        start = next((each for each in reversed(samples) if each.at <= moment), samples[0])
        return timedelta(seconds=process_time() - self._used_in_waits - start.busy_seconds)

    def _writer_waited(self, before: _Clocks, after: _Clocks) -> bool:
        """If the sample is late, some work kept the interpreter to itself, and the writer could not run."""
        seconds = after.elapsed - before.elapsed
        is_on_time, is_same_commit = seconds < 2 * SAMPLE_SECONDS, self._commit_seconds() >= seconds
        return is_on_time and is_same_commit and after.writer - before.writer < _WAITING_WRITERS_LOAD * seconds

    def _read_clocks(self) -> _Clocks:
        writer_seconds = 0.0
        if self._writers_clock is not None:
            with suppress(OSError):  # The writer has ended.
                writer_seconds = clock_gettime(self._writers_clock)
        return _Clocks(monotonic(), process_time(), writer_seconds)
