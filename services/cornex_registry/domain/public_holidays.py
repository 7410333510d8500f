"""The days on which a country departs from an ordinary week."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import holidays
from holidays.countries.russia import RussiaStaticHolidays

from cornex_core.business_calendar import dates_between, is_weekday
from cornex_core.refusal import invalid


class UnusualDay(NamedTuple):
    day: date
    is_worked: bool
    note: str


@cache
def unusual_days(country: str, years: range) -> tuple[UnusualDay, ...]:
    """Each weekday off and each working weekend day."""
    known = _holidays(country, years)
    listed = (
        UnusualDay(day, not is_weekday(day), known.get(day, "Moved working day"))
        for day in dates_between(date(years[0], 1, 1), date(years[-1], 12, 31))
        if known.is_working_day(day) != is_weekday(day)
    )
    return tuple(sorted([*listed, *days_off_in_lieu(country, years)]))


def days_off_in_lieu(country: str, years: range) -> Iterator[UnusualDay]:
    """In Russia a holiday on a weekend, but for January's, gives the next working day off (Labour Code 112).

    The `holidays` package has those days only for the years whose decree it knows, and a decree may move them.
    """
    if country != "RU":
        return
    known, last_decree = _holidays(country, years), max(RussiaStaticHolidays.special_public_holidays)
    for holiday, name in sorted(known.items()):
        if holiday.year > last_decree and holiday.month > 1 and not is_weekday(holiday):
            day = next(
                each for each in dates_between(holiday, holiday + timedelta(days=7)) if known.is_working_day(each)
            )
            yield UnusualDay(day, False, f"{name} (observed)")


def _holidays(country: str, years: range) -> holidays.HolidayBase:
    try:
        return holidays.country_holidays(country, years=years, language="en_US")
    except NotImplementedError:
        raise invalid("BAD_COUNTRY.no_holidays", country=country) from None
