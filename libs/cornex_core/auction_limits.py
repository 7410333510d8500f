"""Bounds on an auction, which hold for its proposal and for each order in it."""

from datetime import datetime, timedelta
from fractions import Fraction

from cornex_core.explanation import Explanation, Term
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import invalid
from cornex_core.timetable import Schedule

MAX_LOTS = 1_000_000
MAX_AUCTION_VALUE_ROUBLES = 10**14
MAX_AUCTION_PRICE_ROUBLES = 10**12


def highest_auction_price(grid: PriceGrid, quantity: Fraction) -> int:
    """In steps. `quantity` is the whole auction's, in units of the commodity."""
    return min(MAX_AUCTION_VALUE_ROUBLES // (quantity * grid.tick), MAX_AUCTION_PRICE_ROUBLES // grid.tick)


def check_auction_price(price: int, grid: PriceGrid, quantity: Fraction) -> None:
    """`price` is in steps."""
    highest = highest_auction_price(grid, quantity)
    if not 1 <= price <= highest:
        given, lowest, highest_price = map(grid.decimal, (price, 1, highest))
        raise invalid("OUT_OF_BOUNDS", name=Term("price"), given=given, lowest=lowest, highest=highest_price)


def check_auction_times(schedule: Schedule, starts_at: datetime, ends_at: datetime, prolongation: timedelta) -> None:
    """An auction belongs to one trading day, however far it is prolonged."""
    if ends_at <= starts_at or schedule.date_of(ends_at + prolongation) != schedule.date_of(starts_at):
        latest = Explanation("auction_times.if_prolonged", latest_close=schedule.local(ends_at + prolongation))
        raise invalid(
            "BAD_TIMES.auction_day",
            starts_at=schedule.local(starts_at),
            ends_at=schedule.local(ends_at),
            if_prolonged=latest if prolongation else None,
        )
