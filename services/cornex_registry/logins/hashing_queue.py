"""Shares out one thread's time for hashing passwords, so that a flood waits behind those who ask for little."""

import asyncio
import time
from bisect import insort
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from cachetools import LRUCache

from cornex_core.refusal import exhausted

T = TypeVar("T")
MOST_WAITING = 500
_RETRY_SECONDS = Decimal(1)
# Each other recent turn of a source puts its next one behind all who come within so many seconds, up to a limit.
_SECONDS_BEHIND_PER_TURN = 10
_MOST_SECONDS_BEHIND = 60
_HALF_LIFE_SECONDS = 60
_MOST_RECENT_TURNS = 1000
_MOST_SOURCES = 20_000
# A paced queue works this long at a stretch, and then half of the time.
_BURST_SECONDS = 3.0


class RecentTurns:
    """How many turns each source has asked for lately. The number halves each minute."""

    def __init__(self) -> None:
        self._turns: LRUCache[str, tuple[float, float]] = LRUCache(_MOST_SOURCES)

    def of(self, source: str, now: float) -> float:
        counted, counted_at = self._turns.get(source, (0.0, now))
        turns: float = counted * 0.5 ** ((now - counted_at) / _HALF_LIFE_SECONDS)
        return turns

    def add(self, source: str, turns: int, now: float) -> None:
        self._turns[source] = min(max(self.of(source, now) + turns, 0), _MOST_RECENT_TURNS), now


@dataclass(eq=False)
class _Turn:
    """Its `place` is the time at which it counts as having come."""

    sources: Sequence[str]
    came_at: float
    place: float
    work: Callable[[], Awaitable[Any]]
    outcome: asyncio.Future[Any]


class HashingQueue:
    """Runs one piece of work at a time. When it is full, it refuses whoever stands last, who need not be the newest."""

    def __init__(self, name: str, is_paced: bool = True) -> None:
        self._thread = ThreadPoolExecutor(1, f"argon2-{name}")
        self._is_paced = is_paced
        self._recent = RecentTurns()
        self._waiting: list[_Turn] = []
        self._arrived = asyncio.Event()

    async def in_turn(self, sources: Sequence[str], work: Callable[[], Awaitable[T]]) -> T:
        """Do the work when its turn comes. Once begun, it is finished even if the caller leaves.

        `sources` say in several ways who asks, such as by an address, a connection and a login.
        """
        now = time.monotonic()
        for source in sources:
            self._recent.add(source, 1, now)
        outcome: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._line_up(turn := _Turn(sources, now, now + self._seconds_behind(sources, now), work, outcome))
        if len(self._waiting) > MOST_WAITING and not (last := self._waiting.pop().outcome).done():
            last.set_exception(exhausted("QUEUE_FULL", waiting=MOST_WAITING, retry_seconds=_RETRY_SECONDS))
        self._arrived.set()
        try:
            return await outcome
        except asyncio.CancelledError:
            with suppress(ValueError):
                self._waiting.remove(turn)
            raise

    def excuse(self, sources: Sequence[str]) -> None:
        """Do not hold their last turn against these sources."""
        for source in sources:
            self._recent.add(source, -1, time.monotonic())

    async def on_thread(self, function: Callable[..., T], *arguments: str) -> T:
        """For work that has its turn."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, function, *arguments)

    async def serve(self) -> None:
        rested_at = 0.0
        try:
            while True:
                while not self._waiting:
                    self._arrived.clear()
                    await self._arrived.wait()
                began_at = time.monotonic()
                await _carry_out(self._take_next(began_at))
                now = time.monotonic()
                rested_at = max(rested_at, began_at - _BURST_SECONDS) + 2 * (now - began_at)
                await asyncio.sleep(max(rested_at - now, 0) if self._is_paced else 0)
        finally:
            self._thread.shutdown(wait=False)

    def _take_next(self, now: float) -> _Turn:
        """A source may have gone on to flood since it came, so the first in line has its place worked out again."""
        while True:
            turn = self._waiting.pop(0)
            place = turn.came_at + self._seconds_behind(turn.sources, now)
            if place <= turn.place or not self._waiting or place <= self._waiting[0].place:
                return turn
            turn.place = place
            self._line_up(turn)

    def _line_up(self, turn: _Turn) -> None:
        insort(self._waiting, turn, key=lambda each: each.place)

    def _seconds_behind(self, sources: Sequence[str], now: float) -> float:
        """The turn in question is among each source's recent ones, and is not held against it."""
        others = (max(self._recent.of(source, now) - 1, 0) for source in sources)
        return sum(min(turns * _SECONDS_BEHIND_PER_TURN, _MOST_SECONDS_BEHIND) for turns in others)


async def _carry_out(turn: _Turn) -> None:
    try:
        result = await turn.work()
    except Exception as error:
        if not turn.outcome.done():
            turn.outcome.set_exception(error)
    else:
        if not turn.outcome.done():
            turn.outcome.set_result(result)
