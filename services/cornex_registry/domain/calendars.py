"""Which days of a calendar the operator may change, and each year's break in trading (NAMEX 2.10.2)."""

from datetime import date
from typing import NamedTuple

from cornex_core.business_calendar import BusinessCalendar, dates_between
from cornex_core.exact import check_count
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import FIRST_YEAR, LAST_YEAR

# The calendars have their holidays for this many years after the present one.
YEARS_AHEAD = 3
_CLAUSE = "NAMEX 2.10.2"


class YearlyBreak(NamedTuple):
    """Calendar days in a row without trading, both ends included."""

    first: date
    last: date


def check_year(year: int) -> int:
    return check_count(year, "year", FIRST_YEAR, LAST_YEAR)


def check_day_is_ahead(day: date, trading_day: date) -> None:
    if day <= trading_day:
        raise against_rules("DAY_HAS_BEGUN.calendar_day", day=day, trading_day=trading_day)


def check_may_be_worked(day: date, confirmed: YearlyBreak) -> None:
    """A break that is not confirmed yet just moves to other days off."""
    if confirmed.first <= day <= confirmed.last:
        raise against_rules("YEARLY_BREAK.day_in_break", _CLAUSE, day=day)


def break_to_confirm(
    year: int,
    present: YearlyBreak | None,
    asked: YearlyBreak | None,
    least_days: int,
    today: date,
    calendar: BusinessCalendar,
) -> YearlyBreak:
    """Each year has a break. The present one may be confirmed even when it is past; another must lie ahead."""
    if not (chosen := asked or present):
        raise against_rules("YEARLY_BREAK.none", _CLAUSE, year=year, least_days=least_days)
    if chosen == present:
        return chosen
    first, last = chosen
    if not first.year == last.year == year or (last - first).days + 1 < least_days:
        raise invalid("BAD_BREAK", _CLAUSE, first=first, last=last, least_days=least_days, year=year)
    if first <= today:
        raise against_rules("DAY_HAS_BEGUN.yearly_break", day=first)
    if worked := [day for day in dates_between(first, last) if calendar.is_business_day(day)]:
        raise against_rules("YEARLY_BREAK.business_day", _CLAUSE, day=worked[0])
    return chosen
