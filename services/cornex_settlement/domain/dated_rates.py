"""Which currency rate a clearing takes."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple


class DatedRate(NamedTuple):
    """`day` is the day that it holds for, and `set_at` when it was entered."""

    day: date
    set_at: datetime
    rate: str


def rate_for(rates: Iterable[DatedRate], day: date, known_at: datetime) -> DatedRate | None:
    """The day's own rate or else the latest earlier day's, and of one day's the last. `rates` are in order of entry.

    Only those entered before `known_at` count, so that a clearing which is fixed late gets what it would have got.
    """
    known = [each for each in rates if each.day <= day and each.set_at < known_at]
    return max(reversed(known), key=lambda each: each.day, default=None)
