"""What a proposal must satisfy, and when it is published."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta

from cornex_core.auction_limits import MAX_LOTS, check_auction_price
from cornex_core.exact import check_count, parse_between
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule

MAX_NOTICE = timedelta(days=366)


def check_goods(lots: int, lot_size: str, opening_price: str, price_step: str) -> None:
    """The opening price must be a multiple of the price step (NAMEX 1, Opening Price)."""
    check_count(lots, "number of lots", 1, MAX_LOTS, "BAD_QUANTITY")
    size = parse_between(lot_size, "lot size", "0.001", "1000000")
    grid = PriceGrid(parse_between(price_step, "price step", "0.0001", "1000000"), "NAMEX 1")
    check_auction_price(grid.ticks(opening_price), grid, lots * size)


@dataclass(frozen=True)
class Deadlines:
    """Each is a time of day, a number of business days before the auction."""

    proposal_business_days: int
    proposal_time: time
    listing_business_days: int
    listing_time: time

    def check_in_time(self, schedule: Schedule, now: datetime, starts_at: datetime, ends_at: datetime) -> None:
        """A proposal is due no later than 15:00 on the fourth business day before the auction (NAMEX 3.1.1)."""
        day = schedule.date_of(starts_at)
        if ends_at <= starts_at or schedule.date_of(ends_at) != day:
            raise invalid(
                "BAD_TIMES",
                f"The auction would run from {schedule.text(starts_at)} to {schedule.text(ends_at)}; "
                "it must end after it starts, on the same date.",
            )
        if starts_at > now + MAX_NOTICE:
            raise invalid("BAD_TIMES", f"The auction on {day} is more than {MAX_NOTICE.days} days ahead.")
        deadline = schedule.at(schedule.calendar.shift(day, -self.proposal_business_days), self.proposal_time)
        if now > deadline:
            message = f"Proposals for {day} were due by {schedule.text(deadline)}; choose a later date."
            raise against_rules("DEADLINE_MISSED", message, "NAMEX 3.1.1")

    def listing_at(self, schedule: Schedule, starts_at: datetime) -> datetime:
        """The Consolidated List appears three business days before the auction (NAMEX 3.2.2)."""
        day = schedule.calendar.shift(schedule.date_of(starts_at), -self.listing_business_days)
        return schedule.at(day, self.listing_time)
