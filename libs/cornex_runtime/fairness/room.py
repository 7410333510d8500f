"""A bound on what callers may hold at once, such as calls or bytes."""

from collections.abc import Hashable


class Room:
    """A holder may have up to `each`. Once all together have `in_all`, only one that stays within `least` gets more.

    So those who have filled the room cannot shut out one who needs little.
    """

    def __init__(self, each: int, in_all: int, least: int) -> None:
        self.each = each
        self._in_all = in_all
        self._least = least
        self._held: dict[Hashable, int] = {}
        self.total = 0

    def held_by(self, holder: Hashable) -> int:
        return self._held.get(holder, 0)

    def take(self, holder: Hashable, amount: int) -> bool:
        """Whether there was room. If not, nothing is taken."""
        held = self._held.get(holder, 0) + amount
        if held > self.each or (held > self._least and self.total + amount > self._in_all):
            return False
        if amount:
            self._held[holder] = held
            self.total += amount
        return True

    def give_back(self, holder: Hashable, amount: int) -> None:
        if amount:
            self.total -= amount
            if held := self._held.pop(holder) - amount:
                self._held[holder] = held
