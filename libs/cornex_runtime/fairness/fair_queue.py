"""A queue in which parties take turns, weighted by what their items turn out to cost."""

import heapq
import time
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, TypeVar

T = TypeVar("T")


class FairQueue(Generic[T]):
    """Each party's items keep their order. The next item is that of the party which has had the least time.

    A party that comes back starts level with the one last served, so it neither saves time up nor owes any.
    """

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._items: dict[str, deque[T]] = {}
        self._line: list[tuple[float, int, str]] = []
        self._arrivals = count()
        self._level = 0.0
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def add(self, party: str, item: T) -> None:
        if party not in self._items:
            self._items[party] = deque()
            heapq.heappush(self._line, (self._level, next(self._arrivals), party))
        self._items[party].append(item)
        self._size += 1

    def take_for(self, seconds: float) -> Iterator[T]:
        """Give out items until they have taken so long, and at least one. An item lasts until the next is asked for."""
        ends_at = self._clock() + seconds
        while self._line:
            self._level, _, party = heapq.heappop(self._line)
            items, began_at = self._items[party], self._clock()
            self._size -= 1
            try:
                yield items.popleft()
            finally:
                ended_at = self._clock()
                if items:
                    heapq.heappush(self._line, (self._level + ended_at - began_at, next(self._arrivals), party))
                else:
                    del self._items[party]
            if ended_at >= ends_at:
                return
