"""The terms of a NAMEX auction, and the readings of them that the auctions and matching services must share."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction

from cornex_core.auction_limits import highest_auction_price
from cornex_core.exact import rounded
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from cornex_core.text import plain_reference


class SeriesPricing(Enum):
    """Which price of one auction in a series opens the next (NAMEX 3.1.3)."""

    BEST_PRICE = auto()
    WEIGHTED_AVERAGE = auto()


@dataclass(frozen=True)
class SeriesResult:
    """What an auction of a series fetched, for one unit."""

    day: date
    best_price: Fraction
    average_price: Fraction


@dataclass(frozen=True)
class Prolongation:
    """A late order moves the close back by `increment`, and by no more than `period` in all (NAMEX 3.1.5)."""

    increment: timedelta
    period: timedelta


@dataclass(frozen=True)
class Improvement:
    """Between these times the opening price eases each minute, until the lots are covered (NAMEX 3.1.4)."""

    starts_at: datetime
    ends_at: datetime
    per_minute: Decimal


@dataclass(frozen=True)
class AuctionTerms:
    """Decimals are as the client wrote them. Only a joint auction has `shares`, which are each client's lots."""

    clients_side: Side
    commodity: str
    basis: str
    lots: int
    lot_size: Decimal
    opening_price: Decimal
    price_step: Decimal
    starts_at: datetime
    ends_at: datetime
    min_participants: int
    quality: str = ""
    series: SeriesPricing | None = None
    shares: Mapping[str, int] = field(default_factory=dict)
    prolongation: Prolongation | None = None
    improvement: Improvement | None = None

    @property
    def longest_prolongation(self) -> timedelta:
        return self.prolongation.period if self.prolongation else timedelta()

    def shares_of(self, proposer: str) -> Mapping[str, int]:
        """Each client's lots."""
        return self.shares or {proposer: self.lots}

    def in_slot(self, starts_at: datetime, ends_at: datetime) -> "AuctionTerms":
        """The same auction in its place in a new timetable (NAMEX 6.5). Its improvement moves with its start."""
        shift, old = starts_at - self.starts_at, self.improvement
        improvement = Improvement(old.starts_at + shift, old.ends_at + shift, old.per_minute) if old else None
        return replace(self, starts_at=starts_at, ends_at=ends_at, improvement=improvement)

    def priced_by_series(self, latest: SeriesResult | None, day: date, price_stated_for: date | None) -> "AuctionTerms":
        """A series opens at its latest result, unless the client has stated a price since (NAMEX 3.1.3)."""
        if not (latest and price_stated_for and price_stated_for <= latest.day < day):
            return self
        price = latest.best_price if self.series is SeriesPricing.BEST_PRICE else latest.average_price
        grid = PriceGrid(Fraction(self.price_step))
        # Easing raises a purchase's price day after day, and an amendment may add lots.
        highest = highest_auction_price(grid, self.lots * Fraction(self.lot_size))
        return replace(self, opening_price=grid.decimal(max(1, min(rounded(price / grid.tick), highest))))


@dataclass(frozen=True)
class Extract:
    """A seller's extract from a register of units. Its `key` is the same in every proposal that names it."""

    key: str
    units: Fraction
    sold: Fraction


def extract_key(client: str, commodity: str, number: str) -> str:
    """Keys are stored, so their form must not change."""
    return f"{client} {commodity} {plain_reference(number)}"
