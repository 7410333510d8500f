"""Bounds on an auction, which hold for its proposal and for each order in it."""

from datetime import datetime, timedelta
from fractions import Fraction

from cornex_core.price_grid import PriceGrid
from cornex_core.refusal_text import invalid
from cornex_core.timetable import Schedule

MAX_LOTS = 1_000_000
MAX_AUCTION_VALUE_ROUBLES = 10**14
MAX_AUCTION_PRICE_ROUBLES = 10**12


def check_auction_price(price: int, grid: PriceGrid, quantity: Fraction) -> None:
    """`price` is in steps, and `quantity` is the whole auction's, in units of the commodity."""
    highest = min(MAX_AUCTION_VALUE_ROUBLES // (quantity * grid.tick), MAX_AUCTION_PRICE_ROUBLES // grid.tick)
    if not 1 <= price <= highest:
        message = f"The price is {grid.text(price)}; it must be from {grid.text(1)} to {grid.text(highest)}."
        raise invalid("OUT_OF_BOUNDS", message)


def check_auction_times(schedule: Schedule, starts_at: datetime, ends_at: datetime, prolongation: timedelta) -> None:
    """An auction belongs to one trading day, however far it is prolonged."""
    if ends_at <= starts_at or schedule.date_of(ends_at + prolongation) != schedule.date_of(starts_at):
        longest = f", or to {schedule.text(ends_at + prolongation)} if prolonged" if prolongation else ""
        raise invalid(
            "BAD_TIMES",
            f"The auction would run from {schedule.text(starts_at)} to {schedule.text(ends_at)}{longest}; "
            "it must end after it starts, on the same date.",
        )
