"""A venue on Monday, 1 March 2027, that lists Brent and wheat."""

from datetime import date, time
from decimal import Decimal

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.timetable import Schedule
from cornex_core.venue import Venue
from cornex_registry.domain.listings import Listings

SCHEDULE = Schedule(Venue().timetable, BusinessCalendar(), Venue().time_zone)
MONDAY = date(2027, 3, 1)
NOON = SCHEDULE.at(MONDAY, time(12))


def march(day):
    return date(2027, 3, day)


def figures(*texts):
    return tuple(map(Decimal, texts))


def listings(*futures, **others):
    by_code = {each.code: each for each in futures}
    return Listings(
        **{"schedule": SCHEDULE, "commodities": ["BR", "WHEAT"], "goods": ["W3"], "futures": by_code} | others
    )
