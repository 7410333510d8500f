"""What a member asks of the books, and the validated commands that the engine carries out."""

from dataclasses import dataclass
from typing import TypeAlias

from cornex_core.instrument import Instrument
from cornex_core.side import Side
from cornex_matching.domain.books.order import DAY, Account, ClearingTags, Order, OrderType


@dataclass(slots=True)
class OrderRequest:
    """A new order as its member wrote it. An account that is left out is the member's only one."""

    side: Side
    price: str
    quantity: int
    type: OrderType = DAY
    account: str = ""
    reference: str = ""
    trade_account: str = ""
    secured: bool = False
    forwarding: bool = False
    counterparty: str = ""


@dataclass(slots=True)
class CombinedRequest:
    """A Combined order as its member wrote it: buy a forward, and a swap that finances it (NCC 11.4)."""

    forward: str
    price: str
    swap: str
    rate: str
    quantity: int
    reference: str = ""
    trade_account: str = ""
    forwarding: bool = False


@dataclass(slots=True)
class Place:
    """Enter a new order. A Combined order is its forward, with the `swap` beside it."""

    account: Account
    instrument: Instrument
    side: Side
    type: OrderType
    price: int
    quantity: int
    reference: str = ""
    tags: ClearingTags | None = None
    counterparty: str = ""
    swap: "Place | None" = None


@dataclass(slots=True)
class Replace:
    """Give an order another price, or a greater total quantity. It loses its place, and is checked as a new order."""

    order: Order
    price: int
    quantity: int


@dataclass(slots=True)
class Reduce:
    """Lower an order's total quantity, or leave it as it is. It keeps its place, and is never refused."""

    order: Order
    quantity: int

    @property
    def price(self) -> int:
        return self.order.price


@dataclass(slots=True)
class Cancel:
    """Take what is left of an order out, at its member's request. It is never refused."""

    order: Order


ValidatedCommand: TypeAlias = Place | Replace | Reduce | Cancel
