"""Shares the event loop between parties: a member, a login of staff, or all visitors.

Decoding lists and filling templates is done in short slices, one for each pass of the loop. So however heavy one
party's pages are, another's wait for a slice at a time, and commands wait for no turn at all.
"""

import asyncio
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
VISITORS = ""
_SLICE_SECONDS = 0.002
# Anyone can be a visitor, so together they get a third of the time at most, even when nobody else wants it.
_VISITORS_REST = 2

_present: ContextVar[tuple["Turns", str]] = ContextVar("present")


class Turns:
    def __init__(self) -> None:
        # Each party queues for the loop with one slice at a time, so the parties come round in order.
        self._lines: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._loop = asyncio.Lock()

    def work_for(self, party: str) -> None:
        """From here on the present task, and those that it starts, take this party's turns."""
        _present.set((self, party))

    async def make(self, party: str, items: Iterable[T]) -> list[T]:
        made: list[T] = []
        rest, is_done = iter(items), False
        while not is_done:
            async with self._lines[party]:
                async with self._loop:
                    await asyncio.sleep(0)
                    began_at = time.perf_counter()
                    is_done = _make_until(began_at + _SLICE_SECONDS, rest, made)
                if party == VISITORS:
                    await asyncio.sleep(_VISITORS_REST * (time.perf_counter() - began_at))
        return made


def _make_until(ends_at: float, items: Iterator[T], made: list[T]) -> bool:
    for item in items:
        made.append(item)
        if time.perf_counter() >= ends_at:
            return False
    return True


async def in_turns(items: Iterable[T]) -> list[T]:
    """Makes the items of a lazy iterable, in the turns of the party that the present task works for."""
    turns, party = _present.get()
    return await turns.make(party, items)


async def in_turn(work: Callable[[], T]) -> T:
    """For work that cannot be sliced."""
    (made,) = await in_turns(each() for each in [work])
    return made
