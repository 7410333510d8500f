"""What a command did to the books, as values that no later command changes."""

from dataclasses import dataclass
from enum import StrEnum, auto

from cornex_matching.domain.books.order import Order


class Change(StrEnum):
    PLACED = auto()
    REPLACED = auto()
    REDUCED = auto()
    FILLED = auto()
    CANCELLED = auto()


# Looking up an enum's member takes as long as a call.
_PLACED, _REPLACED, _REDUCED, _FILLED, _CANCELLED = Change


class OrderReport:
    """An order as one change left it. Without a `change` it only tells how the order stands, and is no event.

    It copies every field of the order that can change, so `order` is read only for the others.
    """

    __slots__ = ("cancel_reason", "change", "filled", "number", "open", "order", "placed_at", "price", "quantity")

    def __init__(self, order: Order, change: Change | None = None) -> None:
        self.order = order
        self.change = change
        self.number = order.number
        self.placed_at = order.placed_at
        self.price = order.price
        self.quantity = order.quantity
        self.filled = order.filled
        self.cancel_reason = order.cancel_reason
        self.open = 0 if order.cancel_reason else order.quantity - order.filled


@dataclass(slots=True)
class Trade:
    """Two orders traded, at the resting one's price. The reports are of both orders afterwards."""

    incoming: OrderReport
    resting: OrderReport
    quantity: int

    @property
    def price(self) -> int:
        return self.resting.price

    @property
    def buy_and_sell(self) -> tuple[Order, Order]:
        incoming, resting = self.incoming.order, self.resting.order
        return (incoming, resting) if incoming.side > 0 else (resting, incoming)


class Result(list[OrderReport | Trade]):
    """One command's events in order, all about its own order. It listens to the book while that command runs."""

    __slots__ = ()

    @property
    def report(self) -> OrderReport:
        """The answer to the command: its order as it left it."""
        return last.incoming if isinstance(last := self[-1], Trade) else last

    @property
    def trades(self) -> list[Trade]:
        return [event for event in self if isinstance(event, Trade)]

    def placed(self, order: Order) -> None:
        self.append(OrderReport(order, _PLACED))

    def replaced(self, order: Order) -> None:
        self.append(OrderReport(order, _REPLACED))

    def reduced(self, order: Order) -> None:
        self.append(OrderReport(order, _REDUCED))

    def cancelled(self, order: Order) -> None:
        self.append(OrderReport(order, _CANCELLED))

    def traded(self, incoming: Order, resting: Order, quantity: int) -> None:
        self.append(Trade(OrderReport(incoming, _FILLED), OrderReport(resting, _FILLED), quantity))


@dataclass(slots=True)
class CombinedResult:
    """The results of a Combined order's two parts."""

    forward: Result
    swap: Result
