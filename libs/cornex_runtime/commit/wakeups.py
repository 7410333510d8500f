"""Lets a commit wake only the streams that it concerns."""

import asyncio
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

K = TypeVar("K")


class Wakeups(Generic[K]):
    """It keeps a key, such as a member's code, only while somebody holds its event."""

    def __init__(self) -> None:
        self._events: WeakValueDictionary[K, asyncio.Event] = WeakValueDictionary()

    def next_change(self, key: K) -> asyncio.Event:
        """Take it before reading the present state, and wait for it afterwards, so that no change is missed."""
        return self._events.setdefault(key, asyncio.Event())

    def wake(self, key: K) -> None:
        if event := self._events.pop(key, None):
            event.set()

    def wake_all(self) -> None:
        for key in list(self._events):
            self.wake(key)
