"""A settlement price, with all that gave it. A contract's prices are in its ticks."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from cornex_core.explanation import Explanation
from cornex_settlement.domain.contracts import PricedContract
from cornex_settlement.domain.currency_rates import ClearingRate

# What a price cites where no clause of the methodology gave it.
BY_OPERATOR = "operator"
FINAL = "final"


class Occasion(Enum):
    """What fixed a price. An interim one is given by the operator between two clearings."""

    LISTING = auto()
    INTRADAY = auto()
    EVENING = auto()
    INTERIM = auto()
    FINAL = auto()


class Trade(NamedTuple):
    trade_id: int
    price: int
    made_at: datetime


class BestOrder(NamedTuple):
    """The first order at a best price."""

    placed_at: datetime
    open_quantity: int = 0
    order_id: int | None = None
    member: str | None = None


class Quote(NamedTuple):
    """A best bid or ask. Matching's oldest markers do not name the order."""

    price: int
    order: BestOrder | None = None


class ClosingBook(NamedTuple):
    """A contract's book at the end of a period, and its last trade of the trading day."""

    contract: str
    bid: Quote | None = None
    ask: Quote | None = None
    last_trade: Trade | None = None


class BookEvidence(NamedTuple):
    """What the method was applied to, beside the previous price."""

    book: ClosingBook
    previous_evening: int
    max_move: int | None


@dataclass(frozen=True)
class GivenPrice:
    """The operator's price of a future. Only a final one may lie between ticks."""

    value: Decimal
    clause: str
    reason: str
    set_by: str


@dataclass(frozen=True)
class Price:
    """A contract's settlement price, with how it was reached.

    `reason` is the operator's own words, or the exchange's explanation.

    `book_price` is what the book gave, where the operator or the `corridor` around `main_contract` gave another price.
    A final price is an outside `index`, and `ticks` is then the nearest price that the contract can have.
    """

    contract: PricedContract
    trading_day: date
    occasion: Occasion
    ticks: int
    clause: str
    fixed_at: datetime
    previous: int | None = None
    evidence: BookEvidence | None = None
    book_price: int | None = None
    main_contract: str = ""
    corridor: tuple[int, int] | None = None
    reason: str | Explanation = ""
    set_by: str = ""
    rate: ClearingRate | None = None
    index: Decimal | None = None

    @property
    def value(self) -> Decimal:
        return self.contract.grid.decimal(self.ticks) if self.index is None else self.index

    @property
    def tick_value(self) -> Fraction | None:
        """What a foreign tick is worth in roubles from this price on."""
        tick = self.contract.foreign_tick
        return tick.value * Fraction(self.rate.value) if tick and self.rate else None


@dataclass(frozen=True)
class CommodityPrice:
    """The price that a commodity's forwards and swaps are cleared at. `source` is the forward that gave it."""

    commodity: str
    kopecks: int
    reason: str | Explanation
    set_at: datetime
    source: str = ""
