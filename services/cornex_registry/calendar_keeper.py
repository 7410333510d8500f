"""The editable calendar, seeded with the country's public holidays."""

from datetime import date, time, timedelta

import holidays

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_core.business_calendar import is_weekday
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import parse_date
from cornex_registry.announcer import Announcer
from cornex_runtime.directory import Directory
from cornex_runtime.reader import cut_page, page_size
from cornex_runtime.transaction import Transaction

SEED_TIMER = "seed_calendar"
_YEARS_AHEAD = 3


class CalendarKeeper:
    def __init__(self, directory: Directory, announce: Announcer, country: str) -> None:
        self._directory = directory
        self._announce = announce
        self._country = country

    def seed_at_first_start(self, tx: Transaction) -> None:
        if not tx.sequence:
            year = self._directory.schedule.date_of(tx.now).year
            self._seed(tx, range(year - 1, year + _YEARS_AHEAD + 1))

    def seed_next_year(self, tx: Transaction, year: str) -> None:
        self._seed(tx, range(int(year), int(year) + 1))

    def _seed(self, tx: Transaction, years: range) -> None:
        try:
            known = holidays.country_holidays(self._country, years=years, language="en_US")
        except NotImplementedError:
            raise invalid("BAD_COUNTRY", f"no holidays are known for the country {self._country!r}.") from None
        days = [
            api.CalendarDay(
                date=day.isoformat(), business_day=known.is_working_day(day), note=known.get(day, "Moved working day")
            )
            for day in _dates(date(years[0], 1, 1), date(years[-1], 12, 31))
            if known.is_working_day(day) != is_weekday(day) and day not in self._directory.calendar_days
        ]
        self._announce(tx, CalendarChanged(days=days))
        new_year = date(years.stop - _YEARS_AHEAD, 1, 1)
        tx.timers.set(SEED_TIMER, str(years.stop), self._directory.schedule.at(new_year, time.min))

    def set_day(self, tx: Transaction, request: api.SetCalendarDayRequest) -> api.CalendarDay:
        trading_day = self._directory.schedule.phase_at(tx.now).trading_day
        if parse_date(request.date, "date") <= trading_day:
            message = (
                f"{request.date} is not after the current trading day, {trading_day}; only later dates can change."
            )
            raise against_rules("DAY_HAS_BEGUN", message)
        day = api.CalendarDay(date=request.date, business_day=request.business_day, note=request.note)
        self._announce(tx, CalendarChanged(days=[day]))
        return day

    def list_days(self, request: api.ListCalendarDaysRequest) -> api.ListCalendarDaysResponse:
        first, last = parse_date(request.first_date, "first date"), parse_date(request.last_date, "last date")
        if request.page_token:
            first = parse_date(request.page_token, "page token") + timedelta(days=1)
        size = page_size(request)
        dates, token = cut_page(_dates(first, min(last, first + timedelta(days=size))), size, date.isoformat)
        days = [
            self._directory.calendar_days.get(day)
            or api.CalendarDay(date=day.isoformat(), business_day=is_weekday(day))
            for day in dates
        ]
        return api.ListCalendarDaysResponse(days=days, next_page_token=token)


def _dates(first: date, last: date) -> list[date]:
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
