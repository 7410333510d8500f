"""The resting orders of one side of a book, by price and then time."""

from bisect import insort
from collections.abc import Iterator

from cornex_core.side import Side
from cornex_matching.domain.books.order import Order

SPARE_LEVELS = 1024
# Under that of any price.
_NO_RANK = -(2**64)


class Level:
    """The orders at one price, linked in order of time. `first` and `last` mean nothing while it has no quantity."""

    __slots__ = ("first", "last", "price", "quantity")

    def __init__(self, order: Order, quantity: int) -> None:
        self.price = order.price
        self.quantity = quantity
        self.first = self.last = order

    def __iter__(self) -> Iterator[Order]:
        order: Order | None = self.first
        while order:
            yield order
            order = order.behind


class BookSide:
    """Levels are ranked by price x side, so the best is last on both sides.

    Quotes come back to the same prices, so a level that empties is kept, unless it is the best. None is ever shown.
    """

    def __init__(self, side: Side) -> None:
        self._sign = int(side)
        self._ranks: list[int] = []
        self._best_rank = _NO_RANK
        self._levels: dict[int, Level] = {}
        self._most_levels = SPARE_LEVELS
        self._changed_prices: set[int] = set()

    def __iter__(self) -> Iterator[Level]:
        """Best first."""
        return (level for rank in reversed(self._ranks) if (level := self._levels[rank * self._sign]).quantity)

    def levels_within(self, limit_price: int) -> Iterator[Level]:
        """Where a counter order with this limit would trade, best first. Those that are empty are among them."""
        for rank in reversed(self._ranks):
            if rank < limit_price * self._sign:
                return
            yield self._levels[rank * self._sign]

    def best(self) -> Level | None:
        return self._levels[self._best_rank * self._sign] if self._ranks else None

    def best_within(self, limit_price: int) -> Level | None:
        """The best level, if a counter order with this limit would trade there."""
        return self.best() if self._best_rank >= limit_price * self._sign else None

    def add(self, order: Order, quantity: int) -> None:
        self._changed_prices.add(order.price)
        if (level := self._levels.get(order.price)) is None:
            self._open(Level(order, quantity))
        elif level.quantity:
            order.ahead = level.last
            level.last.behind = order
            level.last = order
            level.quantity += quantity
        else:
            level.first = level.last = order
            level.quantity = quantity

    def take(self, order: Order, quantity: int) -> None:
        """Take quantity off a resting order's level, before the order itself is changed."""
        if quantity == order.quantity - order.filled:
            self.remove(order)
        else:
            self._levels[order.price].quantity -= quantity
            self._changed_prices.add(order.price)

    def remove(self, order: Order) -> None:
        ahead, behind, level = order.ahead, order.behind, self._levels[order.price]
        self._changed_prices.add(order.price)
        level.quantity -= order.quantity - order.filled
        if ahead is not None:
            order.ahead, ahead.behind = None, behind
            if behind is None:
                level.last = ahead
            else:
                order.behind, behind.ahead = None, ahead
        elif behind is not None:
            level.first = behind
            order.behind = behind.ahead = None
        elif order.price * self._sign == self._best_rank:
            self._close_best()

    def take_changes(self) -> list[tuple[int, int]]:
        """The price and new quantity of each level that changed since the last call, best first."""
        prices = sorted(self._changed_prices, reverse=self._sign > 0)
        self._changed_prices.clear()
        return [(price, self._levels[price].quantity if price in self._levels else 0) for price in prices]

    def _open(self, level: Level) -> None:
        if len(self._levels) >= self._most_levels:
            self._levels = {price: each for price, each in self._levels.items() if each.quantity}
            self._ranks = [rank for rank in self._ranks if rank * self._sign in self._levels]
            self._most_levels = 2 * len(self._levels) + SPARE_LEVELS
        self._levels[level.price] = level
        insort(self._ranks, level.price * self._sign)
        self._best_rank = self._ranks[-1]

    def _close_best(self) -> None:
        ranks, levels = self._ranks, self._levels
        while ranks and not levels[price := ranks[-1] * self._sign].quantity:
            del levels[price], ranks[-1]
        self._best_rank = ranks[-1] if ranks else _NO_RANK
