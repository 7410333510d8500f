"""An order in a book. Prices are in ticks."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum, auto
from typing import NamedTuple

from cornex_core.instrument import Instrument
from cornex_core.side import Side


class PriceRule(StrEnum):
    """At what prices an order trades, and with whom."""

    # With anyone in the book, at its price or better.
    LIMIT = auto()
    # With the member that it is addressed to, at exactly its price and quantity. It stays out of the book.
    AGREED = auto()


class TimeInForce(StrEnum):
    """What becomes of the part of an order that does not trade on entry."""

    DAY = auto()
    IMMEDIATE_OR_CANCEL = auto()
    FILL_OR_KILL = auto()


class OrderType(NamedTuple):
    """How an order trades. The rules read its parts; only the encodings know the whole types by name."""

    price_rule: PriceRule
    time_in_force: TimeInForce
    # It is refused if it would trade on entry.
    post_only: bool = False

    @property
    def may_rest(self) -> bool:
        """Whether it can stay open after the command that placed it."""
        return self.time_in_force is TimeInForce.DAY

    @property
    def is_negotiated(self) -> bool:
        return self.price_rule is PriceRule.AGREED

    def shown(self, open_quantity: int) -> int:
        """How much of an order's open quantity the public book has."""
        return open_quantity if self.may_rest and not self.is_negotiated else 0


DAY = OrderType(PriceRule.LIMIT, TimeInForce.DAY)
IOC = OrderType(PriceRule.LIMIT, TimeInForce.IMMEDIATE_OR_CANCEL)
FOK = OrderType(PriceRule.LIMIT, TimeInForce.FILL_OR_KILL)
POST_ONLY = OrderType(PriceRule.LIMIT, TimeInForce.DAY, post_only=True)
NEGOTIATED = OrderType(PriceRule.AGREED, TimeInForce.DAY)


class CancelReason(StrEnum):
    REQUESTED = auto()
    UNFILLED = auto()
    SELF_TRADE = auto()
    DAY_ENDED = auto()
    NOT_ADMITTED = auto()
    CLEARING_HOUSE = auto()


@dataclass(frozen=True, slots=True)
class Account:
    """A settlement account. Two orders of one beneficial `owner` never trade with each other."""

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
    # Set on an order that the clearing house places to close this default.
    default_id: int = 0


@dataclass(slots=True, eq=False)
class Order:
    """`quantity` is the total, filled part included. `number` is the place in time.

    `instrument` is as it stood at the order's entry, so only what never changes is read from it: its code, grid and
    market. `ahead` and `behind` are the order's neighbours at its price.
    """

    order_id: int
    number: int
    account: Account
    instrument: Instrument
    side: Side
    type: OrderType
    price: int
    quantity: int
    placed_at: datetime
    reference: str = ""
    tags: ClearingTags | None = None
    counterparty: str = ""
    filled: int = 0
    cancel_reason: CancelReason | None = None
    ahead: "Order | None" = field(default=None, repr=False)
    behind: "Order | None" = field(default=None, repr=False)

    @property
    def open(self) -> int:
        return 0 if self.cancel_reason else self.quantity - self.filled

    @property
    def trade_account(self) -> str:
        return self.tags.trade_account if self.tags else ""
