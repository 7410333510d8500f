"""The roll of contract months: as one expires, the next is listed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import islice
from typing import NamedTuple

from cornex_core.exact import check_count
from cornex_core.futures import by_expiry
from cornex_core.months import first_day, month_of, next_month
from cornex_core.refusal import Refusal, against_rules
from cornex_core.text import LAST_YEAR, check_code
from cornex_registry.domain.listings import Listings

MAX_LISTED = 24


@dataclass(frozen=True)
class Cycle:
    """The rule by which a commodity's futures are listed.

    Keeps `listed` futures on a commodity unexpired. They expire in these `months` of the year, on `expiry_day`.
    """

    underlying: str
    months: tuple[int, ...]
    expiry_day: int
    listed: int


class NewMonth(NamedTuple):
    """A future that a cycle calls for, and that is not listed yet.

    It takes its terms from the contract that it `follows`.
    """

    code: str
    expiry: date
    follows: str


def new_cycle(underlying: str, months: Iterable[int], expiry_day: int, listed: int, listings: Listings) -> Cycle:
    """Without `months` it has all twelve."""
    check_code(_code_of(underlying, date(LAST_YEAR, 12, 1)), "code of a new month")
    cycle = Cycle(
        underlying,
        tuple(sorted({check_count(month, "month", 1, 12) for month in months} or range(1, 13))),
        check_count(expiry_day, "expiry day", 1, 28),
        check_count(listed, "number of listed contracts", 0, MAX_LISTED),
    )
    if not by_expiry(listings.futures.values(), underlying):
        raise against_rules("NO_CONTRACT.for_cycle", commodity=underlying)
    return cycle


def months_to_list(cycle: Cycle, listings: Listings, trading_day: date) -> list[NewMonth]:
    """As many as the cycle lacks and the exchange has room for, the nearest first."""
    lacking = cycle.listed - len(by_expiry(listings.unexpired_futures(trading_day), cycle.underlying))
    count = max(0, min(lacking, listings.room_for_futures(trading_day)))
    return list(islice(_later_months(cycle, listings, trading_day), count))


def next_roll_at(cycle: Cycle, listings: Listings, trading_day: date) -> datetime | None:
    """Between the nearest month's last clearing and the next opening, so that a new one starts at an evening price."""
    if not (unexpired := by_expiry(listings.unexpired_futures(trading_day), cycle.underlying)):
        return None
    schedule = listings.schedule
    last_day = schedule.calendar.on_or_before(unexpired[0].expiry)
    ends_at = schedule.at(last_day, schedule.timetable.evening_end)
    return ends_at + (schedule.at(last_day, schedule.timetable.after_hours_open) - ends_at) / 2


def _later_months(cycle: Cycle, listings: Listings, trading_day: date) -> Iterator[NewMonth]:
    """A month whose code is taken is passed over."""
    farthest, calendar = by_expiry(listings.futures.values(), cycle.underlying)[-1], listings.schedule.calendar
    month, follows = month_of(farthest.expiry), farthest.code
    while (start := first_day(month := next_month(month))).year <= LAST_YEAR:
        # A programme finds a contract by the month of its expiry, so that must not slip into the month before.
        expiry = max(calendar.on_or_before(start.replace(day=cycle.expiry_day)), calendar.on_or_after(start))
        code = _code_of(cycle.underlying, start)
        if start.month in cycle.months and expiry >= trading_day and _is_free(code, listings):
            yield NewMonth(code, expiry, follows)
            follows = code


def _code_of(underlying: str, month: date) -> str:
    return f"{underlying}-{month.month}.{month:%y}"


def _is_free(code: str, listings: Listings) -> bool:
    try:
        listings.check_future_code_is_free(code)
    except Refusal:
        return False
    return True
