"""A mini session, its orders and its agreements. Prices are whole numbers of the session's price steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache

from cornex_core.auction_failures import Failure
from cornex_core.auction_limits import highest_auction_price
from cornex_core.auction_terms import AuctionTerms
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from cornex_matching.domain.notice import Reason


class Status(Enum):
    SCHEDULED = auto()
    OPEN = auto()
    ACCOMPLISHED = auto()
    NOT_ACCOMPLISHED = auto()
    SUSPENDED = auto()
    CANCELLED = auto()


class OrderStatus(Enum):
    LIVE = auto()
    IMPROVED = auto()
    EXECUTED = auto()
    PARTLY_EXECUTED = auto()
    ANNULLED = auto()


@dataclass(frozen=True, slots=True)
class MiniSessionOrder:
    """A participant's offer to trade so many lots at a price, in a mini session.

    Its number is its place in time. `improves` is the member's earlier order that it replaced.
    """

    order_id: int
    member: str
    price: int
    lots: int
    placed_at: datetime
    improves: int | None = None
    status: OrderStatus = OrderStatus.LIVE
    filled_lots: int = 0
    annulment_reason: Reason | None = None


@dataclass(frozen=True, slots=True)
class Agreement:
    """The sale that a winning order, or a part of it, results in.

    A Client's Order, filed automatically, accepts a winning order or a part of it (NAMEX 3.6.1, 3.7.3.13).

    `quantity` is in the commodity's unit, and `value` is the price of that quantity, not rounded.
    """

    agreement_id: int
    client_order_id: int
    order_id: int
    client: str
    winner: str
    price: int
    lots: int
    quantity: Fraction
    value: Fraction
    made_at: datetime


@lru_cache(256)
def _grid(price_step: Decimal) -> PriceGrid:
    return PriceGrid(Fraction(price_step), "NAMEX 3.4.9")


@dataclass(frozen=True, slots=True)
class MiniSession:
    """The trading in one auction: its terms, its status and its orders.

    `attempt` counts the times that the auction has been held, and `orders` are the latest attempt's.

    They are the live ones, or those that were live at the close. `moved_price` replaces the terms' opening price, once
    that has eased or the client has set `client_price`. In a series, `price_stated_for` is the day of the last opening
    price that the client stated.
    """

    auction_id: int
    proposal_id: int
    client: str
    terms: AuctionTerms
    closes_at: datetime
    status: Status = Status.SCHEDULED
    attempt: int = 1
    orders: Mapping[int, MiniSessionOrder] = field(default_factory=dict)
    moved_price: int | None = None
    client_price: int | None = None
    price_stated_for: date | None = None
    failure: Failure | None = None
    may_be_held_again: bool = False

    @property
    def grid(self) -> PriceGrid:
        return _grid(self.terms.price_step)

    @property
    def bidders_side(self) -> Side:
        return Side(-self.terms.clients_side)

    @property
    def shares(self) -> Mapping[str, int]:
        """Each client's lots. Only a joint auction has several clients."""
        return self.terms.shares_of(self.client)

    @property
    def lot_size(self) -> Fraction:
        return Fraction(self.terms.lot_size)

    @property
    def opening_price(self) -> int:
        return self.moved_price or int(Fraction(self.terms.opening_price) / self.grid.tick)

    def within_bounds(self, price: int) -> int:
        """The nearest price that an order could have. One that the exchange works out must be such a price too."""
        return max(1, min(price, highest_auction_price(self.grid, self.terms.lots * self.lot_size)))

    @property
    def is_waiting(self) -> bool:
        return self.status in (Status.SCHEDULED, Status.SUSPENDED)

    @property
    def has_ended(self) -> bool:
        return self.status in (Status.ACCOMPLISHED, Status.NOT_ACCOMPLISHED, Status.CANCELLED)

    @property
    def is_closed(self) -> bool:
        """Whether it can never trade again."""
        return self.has_ended and not self.may_be_held_again

    def is_better(self, price: int, than: int) -> bool:
        """Better for the client: higher in a sale, lower in a purchase."""
        return (price - than) * self.terms.clients_side < 0
