"""The calendar of lot auctions for tests of the rules. 4 January 2027 is a Monday."""

from datetime import date, datetime

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.timetable import Schedule, Timetable
from cornex_core.venue import LotRules

RULES = LotRules()


def day(number):
    return date(2027, 1, number)


def at(text):
    return datetime.fromisoformat(f"2027-01-{text}").replace(tzinfo=RULES.time_zone)


def schedule(*days_off):
    return Schedule(Timetable(), BusinessCalendar({day(each): False for each in days_off}), RULES.time_zone)
