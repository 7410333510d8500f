"""One contract's book: price, then time, with trades at the resting order's price."""

from collections.abc import Generator
from contextlib import closing
from datetime import datetime
from typing import NamedTuple, Protocol

from cornex_core.side import Side
from cornex_matching.domain.books.book_side import BookSide, Level
from cornex_matching.domain.books.effort import Effort
from cornex_matching.domain.books.offers import Offers
from cornex_matching.domain.books.order import CancelReason, Order, PriceRule, TimeInForce

# Looking up an enum's member takes as long as a call.
_AGREED, _DAY, _FILL_OR_KILL = PriceRule.AGREED, TimeInForce.DAY, TimeInForce.FILL_OR_KILL


class Listener(Protocol):
    """Told of each change once it is made."""

    def placed(self, order: Order) -> None: ...
    def replaced(self, order: Order) -> None: ...
    def reduced(self, order: Order) -> None: ...
    def traded(self, incoming: Order, resting: Order, quantity: int) -> None: ...
    def cancelled(self, order: Order) -> None: ...


class Reach(NamedTuple):
    """What an order would trade on entry: so much, with so many resting orders."""

    quantity: int
    orders: int


class OrderBook:
    """Nothing here refuses: every check is made before the book is touched."""

    def __init__(self, effort: Effort | None = None) -> None:
        self._effort = effort or Effort()
        self.bids = BookSide(Side.BUY)
        self.asks = BookSide(Side.SELL)
        self.offers = Offers()
        self._own = {Side.BUY: self.bids, Side.SELL: self.asks}
        self._counter = {Side.BUY: self.asks, Side.SELL: self.bids}

    def crossed_level(self, side: Side, price: int) -> Level | None:
        """The first level at which an order with this limit would trade."""
        return self._counter[side].best_within(price)

    def within_reach(self, owner: str, side: Side, price: int) -> Generator[Order, None, None]:
        """The orders that one with this limit would meet, up to its owner's own first, where matching would stop."""
        steps = 0
        try:
            for level in self._counter[side].levels_within(price):
                steps += 1
                for resting in level if level.quantity else ():
                    if resting.account.owner == owner:
                        return
                    steps += 1
                    yield resting
        finally:
            self._effort.add(steps=steps)

    def reach(self, owner: str, side: Side, price: int, quantity: int, most_orders: int) -> Reach:
        """It looks no further than `most_orders`, but counts one more if the order would go on."""
        total = orders = 0
        with closing(self.within_reach(owner, side, price)) as met:
            for orders, resting in enumerate(met, 1):
                if orders > most_orders or (total := total + resting.quantity - resting.filled) >= quantity:
                    break
        return Reach(min(total, quantity), orders)

    def can_fill(self, owner: str, side: Side, price: int, quantity: int) -> bool:
        return self.reach(owner, side, price, quantity, most_orders=quantity).quantity == quantity

    def restore(self, order: Order) -> None:
        """Put back a stored order. Orders must come in order of number."""
        if order.type.price_rule is _AGREED:
            self.offers.add(order)
        else:
            self._own[order.side].add(order, order.open)

    def place(self, order: Order, listener: Listener) -> None:
        """Tells `placed`, then `traded` for each trade, then `cancelled` if what is left may not rest."""
        listener.placed(order)
        if order.type.price_rule is _AGREED:
            self._negotiate(order, listener)
        else:
            self._match(order, listener)

    def replace(self, order: Order, price: int, quantity: int, number: int, at: datetime, listener: Listener) -> None:
        """The order loses its place. Tells `replaced`, and then goes on as for a new order."""
        own = self._own[order.side]
        own.remove(order)
        order.price, order.quantity = price, quantity
        order.number, order.placed_at = number, at
        listener.replaced(order)
        if self._counter[order.side].best_within(price):
            self._match(order, listener)
        else:
            own.add(order, quantity - order.filled)

    def reduce(self, order: Order, quantity: int, listener: Listener) -> None:
        """The order keeps its place. Tells `reduced`."""
        self._own[order.side].take(order, order.quantity - quantity)
        order.quantity = quantity
        listener.reduced(order)

    def cancel(self, order: Order, reason: CancelReason, listener: Listener) -> None:
        """Tells `cancelled`."""
        if order.type.price_rule is _AGREED:
            self.offers.remove(order)
        else:
            self._own[order.side].remove(order)
        _drop(order, reason, listener)

    def _negotiate(self, order: Order, listener: Listener) -> None:
        if not (offer := self.offers.opposite_of(order)):
            self.offers.add(order)
        elif offer.account.owner == order.account.owner:
            _drop(order, CancelReason.SELF_TRADE, listener)
        else:
            self.offers.remove(offer)
            offer.filled = order.filled = order.quantity
            listener.traded(order, offer, order.quantity)

    def _match(self, order: Order, listener: Listener) -> None:
        left, counter = order.quantity - order.filled, self._counter[order.side]
        time_in_force = order.type.time_in_force
        if time_in_force is _FILL_OR_KILL and not self.can_fill(order.account.owner, order.side, order.price, left):
            _drop(order, CancelReason.UNFILLED, listener)
            return
        while level := counter.best_within(order.price):
            resting = level.first
            if resting.account.owner == order.account.owner:
                _drop(order, CancelReason.SELF_TRADE, listener)
                return
            quantity = min(left, resting.quantity - resting.filled)
            counter.take(resting, quantity)
            resting.filled += quantity
            order.filled += quantity
            listener.traded(order, resting, quantity)
            if not (left := left - quantity):
                return
        if time_in_force is _DAY:
            self._own[order.side].add(order, left)
        else:
            _drop(order, CancelReason.UNFILLED, listener)


def _drop(order: Order, reason: CancelReason, listener: Listener) -> None:
    order.cancel_reason = reason
    listener.cancelled(order)
