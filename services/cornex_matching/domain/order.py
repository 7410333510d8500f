"""An order in a book. Prices are in ticks."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum, auto

from cornex_core.side import Side


class OrderType(StrEnum):
    DAY = auto()
    IOC = auto()
    FOK = auto()
    POST_ONLY = auto()
    NEGOTIATED = auto()


RESTING_TYPES = (OrderType.DAY, OrderType.POST_ONLY, OrderType.NEGOTIATED)


class CancelReason(StrEnum):
    REQUESTED = auto()
    UNFILLED = auto()
    SELF_TRADE = auto()
    DAY_ENDED = auto()
    NOT_ADMITTED = auto()
    CLEARING_HOUSE = auto()


@dataclass(frozen=True, slots=True)
class Account:
    code: str
    member: str
    owner: str


@dataclass(frozen=True, slots=True)
class ClearingTags:
    """What an order tells clearing beyond its account. An order for a forward or a swap has a Trade Account."""

    trade_account: str = ""
    secured: bool = False
    forwarding: bool = False
    combined: bool = False
    default_id: int = 0


@dataclass(slots=True, eq=False)
class Order:
    """`quantity` is the total, filled part included. `number` is the place in time.

    `serialised` is for whoever reports the order, to keep the parts that never change.
    `ahead` and `behind` are its neighbours at its price.
    """

    order_id: int
    number: int
    account: Account
    contract: str
    side: Side
    type: OrderType
    price: int
    quantity: int
    placed_at: datetime
    reference: str = ""
    filled: int = 0
    cancel_reason: CancelReason | None = None
    tags: ClearingTags | None = None
    counterparty: str = ""
    serialised: bytes = b""
    ahead: "Order | None" = field(default=None, repr=False)
    behind: "Order | None" = field(default=None, repr=False)

    @property
    def open(self) -> int:
        return 0 if self.cancel_reason else self.quantity - self.filled

    @property
    def trade_account(self) -> str:
        return self.tags.trade_account if self.tags else ""

    def keeps_place(self, price: int, quantity: int) -> bool:
        """The same price with no more quantity keeps an order's place in time."""
        return price == self.price and quantity <= self.quantity
