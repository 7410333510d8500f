"""What an auction's terms must satisfy."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from cornex_core.auction_limits import MAX_AUCTION_PRICE_ROUBLES, MAX_LOTS, check_auction_price
from cornex_core.exact import check_count, parse_between
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import concerning
from cornex_core.refusal_text import invalid
from cornex_core.timetable import Schedule

MAX_CLIENTS = 50
_MINUTES_PER_DAY = 1440


def price_grid(price_step: str) -> PriceGrid:
    return PriceGrid(parse_between(price_step, "price step", "0.0001", "1000000"), "NAMEX 1")


def check_goods(lots: int, lot_size: str, opening_price: str, grid: PriceGrid) -> None:
    """The opening price must be a multiple of the price step (NAMEX 1, Opening Price)."""
    check_count(lots, "number of lots", 1, MAX_LOTS, "BAD_QUANTITY")
    size = parse_between(lot_size, "lot size", "0.001", "1000000")
    with concerning("opening price"):
        check_auction_price(grid.ticks(opening_price), grid, lots * size)


def check_shares(shares: Sequence[tuple[str, int]], proposer: str, lots: int) -> None:
    """A joint auction names every client with its lots, and the proposer is one of them (NAMEX 1, 3.1.1)."""
    check_count(len(shares), "number of clients in a joint auction", 2, MAX_CLIENTS, "BAD_SHARES")
    clients = {client for client, _ in shares}
    if len(clients) < len(shares) or proposer not in clients:
        raise invalid("BAD_SHARES", f"The shares must name each client once, and {proposer} among them.", "NAMEX 3.1.1")
    total = sum(check_count(share, f"share of {client}", 1, MAX_LOTS, "BAD_SHARES") for client, share in shares)
    if total != lots:
        raise invalid("BAD_SHARES", f"The shares add up to {total:,} lots, but the auction has {lots:,}.")


def check_prolongation(increment_minutes: int, period_minutes: int) -> None:
    check_count(increment_minutes, "prolongation increment in minutes", 1, _MINUTES_PER_DAY)
    check_count(period_minutes, "prolongation period in minutes", 1, _MINUTES_PER_DAY)


def check_improvement_step(per_minute: str, grid: PriceGrid) -> None:
    """The opening price must stay on the step as it moves."""
    amount = parse_between(per_minute, "improvement per minute", grid.text(1), str(MAX_AUCTION_PRICE_ROUBLES))
    if amount % grid.tick:
        message = f"The improvement per minute, {per_minute}, is not a multiple of the price step, {grid.text(1)}."
        raise invalid("OFF_STEP", message, "NAMEX 1", "improvement per minute")


def check_improvement_period(
    schedule: Schedule, period: tuple[datetime, datetime], auction: tuple[datetime, datetime], prolongation: timedelta
) -> None:
    if not auction[0] <= period[0] < period[1] <= auction[1] + prolongation:
        raise invalid(
            "BAD_TIMES",
            f"The price would improve from {schedule.text(period[0])} to {schedule.text(period[1])}; that must be a "
            f"period between {schedule.text(auction[0])} and {schedule.text(auction[1] + prolongation)}.",
            "NAMEX 3.1.4",
            "improvement end time" if auction[0] <= period[0] else "improvement start time",
        )
