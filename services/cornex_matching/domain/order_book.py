"""One contract's book: price, then time, with trades at the resting order's price."""

from collections.abc import Iterator
from datetime import datetime
from itertools import accumulate
from typing import Protocol

from cornex_core.side import Side
from cornex_matching.domain.book_side import BookSide, Level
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
        own = self._own[order.side]
        own.remove(order)
        order.price, order.quantity = price, quantity
        order.number, order.placed_at = number, at
        self._listener.replaced(order)
        if self._counter[order.side].best_within(price):
            self._execute(order)
        else:
            own.add(order, quantity - order.filled)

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
