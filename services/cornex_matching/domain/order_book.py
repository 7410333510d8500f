"""One contract's book: price, then time, with trades at the resting order's price."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from datetime import datetime
from itertools import accumulate
from typing import Protocol

from cornex_core.side import Side
from cornex_matching.domain.offers import Offers
from cornex_matching.domain.order import RESTING_TYPES, CancelReason, Order, OrderType

# Looking up an enum's member takes as long as a call.
_FOK = OrderType.FOK


class Listener(Protocol):
    """Told of each change once it is made."""

    def placed(self, order: Order) -> None: ...
    def replaced(self, order: Order) -> None: ...
    def reduced(self, order: Order) -> None: ...
    def traded(self, incoming: Order, resting: Order, quantity: int) -> None: ...
    def cancelled(self, order: Order) -> None: ...


class Level:
    """The orders at one price, linked in order of time. It is never empty."""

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
    """Levels are ranked by price x side, so the best is last on both sides."""

    def __init__(self, side: Side) -> None:
        self._sign = int(side)
        self._ranks: list[int] = []
        self._levels: dict[int, Level] = {}
        self._changed_ranks: set[int] = set()

    def __iter__(self) -> Iterator[Level]:
        """Best first."""
        return (self._levels[rank] for rank in reversed(self._ranks))

    def best(self) -> Level | None:
        return self._levels[self._ranks[-1]] if self._ranks else None

    def best_within(self, limit_price: int) -> Level | None:
        """The best level, if a counter order with this limit would trade there."""
        ranks = self._ranks
        return self._levels[ranks[-1]] if ranks and ranks[-1] >= limit_price * self._sign else None

    def add(self, order: Order, quantity: int) -> None:
        rank = order.price * self._sign
        self._changed_ranks.add(rank)
        if (level := self._levels.get(rank)) is None:
            self._levels[rank] = Level(order, quantity)
            insort(self._ranks, rank)
        else:
            order.ahead = level.last
            level.last.behind = order
            level.last = order
            level.quantity += quantity

    def take(self, order: Order, quantity: int) -> None:
        """Take quantity off a resting order's level, before the order itself is changed."""
        if quantity == order.quantity - order.filled:
            self.remove(order)
        else:
            self._levels[rank := order.price * self._sign].quantity -= quantity
            self._changed_ranks.add(rank)

    def remove(self, order: Order) -> None:
        rank, ahead, behind = order.price * self._sign, order.ahead, order.behind
        self._changed_ranks.add(rank)
        level = self._levels[rank]
        if ahead is not None and behind is not None:
            ahead.behind, behind.ahead = behind, ahead
        elif ahead is not None:
            level.last, ahead.behind = ahead, None
        elif behind is not None:
            level.first, behind.ahead = behind, None
        else:
            del self._levels[rank]
            del self._ranks[bisect_left(self._ranks, rank)]
        level.quantity -= order.quantity - order.filled
        order.ahead = order.behind = None

    def take_changes(self) -> list[tuple[int, int]]:
        """The price and new quantity of each level that changed since the last call, best first."""
        ranks = sorted(self._changed_ranks, reverse=True)
        self._changed_ranks.clear()
        return [(rank * self._sign, self._levels[rank].quantity if rank in self._levels else 0) for rank in ranks]


class OrderBook:
    """Nothing here refuses: every check is made before the book is touched."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self.bids = BookSide(Side.BUY)
        self.asks = BookSide(Side.SELL)
        self._offers = Offers()
        self._own = {Side.BUY: self.bids, Side.SELL: self.asks}
        self._counter = {Side.BUY: self.asks, Side.SELL: self.bids}

    def crossed_level(self, side: Side, price: int) -> Level | None:
        return self._counter[side].best_within(price)

    def within_reach(self, owner: str, side: Side, price: int) -> Iterator[Order]:
        """The orders that one with this limit would meet, up to its owner's own first, where matching would stop."""
        for level in self._counter[side]:
            if (level.price - price) * side > 0:
                return
            for resting in level:
                if resting.account.owner == owner:
                    return
                yield resting

    def can_fill(self, owner: str, side: Side, price: int, quantity: int) -> bool:
        return any(
            total >= quantity for total in accumulate(each.open for each in self.within_reach(owner, side, price))
        )

    def restore(self, order: Order) -> None:
        """Put back a stored order. Orders must come in order of number."""
        if order.counterparty:
            self._offers.add(order)
        else:
            self._own[order.side].add(order, order.open)

    def place(self, order: Order) -> None:
        self._listener.placed(order)
        if order.counterparty:
            self._negotiate(order)
        else:
            self._execute(order)

    def replace(self, order: Order, price: int, quantity: int, number: int, at: datetime) -> None:
        """The order loses its place, and may trade as a new one would."""
        self._own[order.side].remove(order)
        order.price, order.quantity, order.number, order.placed_at = price, quantity, number, at
        self._listener.replaced(order)
        self._execute(order)

    def reduce(self, order: Order, quantity: int) -> None:
        self._own[order.side].take(order, order.quantity - quantity)
        order.quantity = quantity
        self._listener.reduced(order)

    def cancel(self, order: Order, reason: CancelReason) -> None:
        if order.counterparty:
            self._offers.remove(order)
        else:
            self._own[order.side].remove(order)
        self._drop(order, reason)

    def _negotiate(self, order: Order) -> None:
        if not (offer := self._offers.opposite_of(order)):
            self._offers.add(order)
        elif offer.account.owner == order.account.owner:
            self._drop(order, CancelReason.SELF_TRADE)
        else:
            self._offers.remove(offer)
            offer.filled = order.filled = order.quantity
            self._listener.traded(order, offer, order.quantity)

    def _execute(self, order: Order) -> None:
        left, counter = order.quantity - order.filled, self._counter[order.side]
        if order.type is _FOK and not self.can_fill(order.account.owner, order.side, order.price, left):
            self._drop(order, CancelReason.UNFILLED)
            return
        while level := counter.best_within(order.price):
            resting = level.first
            if resting.account.owner == order.account.owner:
                self._drop(order, CancelReason.SELF_TRADE)
                return
            quantity = min(left, resting.quantity - resting.filled)
            counter.take(resting, quantity)
            resting.filled += quantity
            order.filled += quantity
            self._listener.traded(order, resting, quantity)
            if not (left := left - quantity):
                return
        if order.type in RESTING_TYPES:
            self._own[order.side].add(order, left)
        else:
            self._drop(order, CancelReason.UNFILLED)

    def _drop(self, order: Order, reason: CancelReason) -> None:
        order.cancel_reason = reason
        self._listener.cancelled(order)
