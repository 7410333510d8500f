"""The fees that formula 1 gives a part of: those on a maker's trades in the book, within its quanta (3.1)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from cornex_marketmakers.domain.duties import Duty

# The exchange's and the clearing house's. Fees raises both for every side of every trade, even if they are zero.
CHARGES_A_SIDE = 2
# A trade's number, and the account that bought or sold in it.
TradeSide = tuple[int, str]


class Awaited(NamedTuple):
    """A duty that a trade counts for, and how many of the trade's charges are still to come."""

    duty: Duty
    charges_left: int


@dataclass
class AwaitedFees:
    """The makers' trades whose fees have yet to be charged.

    A trade always comes before its charges, so the trades that are left here say whether fees has caught up.
    """

    by_side: dict[TradeSide, list[Awaited]] = field(default_factory=dict)

    def trade_made(self, side: TradeSide, duties: Iterable[Duty], at: datetime) -> list[Awaited]:
        """For the maker's own order in a book; not for a negotiated trade, nor for the house's closing order."""
        awaited = [Awaited(duty, CHARGES_A_SIDE) for duty in duties if duty.meter.covers(at)]
        if awaited:
            self.by_side[side] = awaited
        return awaited

    def charge_raised(self, side: TradeSide, amount: int, is_active: bool) -> list[Awaited]:
        """Add it to each duty that awaited it, and return those with what they still await."""
        counted = [Awaited(duty, left - 1) for duty, left in self.by_side.pop(side, ())]
        for duty, _ in counted:
            if is_active:
                duty.active_fees += amount
            else:
                duty.passive_fees += amount
        if still_awaited := [each for each in counted if each.charges_left]:
            self.by_side[side] = still_awaited
        return counted

    def are_all_in(self, last_day: date) -> bool:
        return not any(duty.assignment.day <= last_day for awaited in self.by_side.values() for duty, _ in awaited)
