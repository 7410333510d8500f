"""The editable calendars, each seeded with its country's public holidays."""

from collections.abc import Container, Iterable
from datetime import date, time, timedelta

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import CalendarChanged, CalendarYearConfirmed, LotCalendarChanged, YearBegan
from cornex.api.registry.v1.lot_market_pb2 import CALENDAR_KIND_LOTS, CalendarKind
from cornex_core.business_calendar import dates_between, is_weekday
from cornex_core.exact import check_count
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import FIRST_YEAR, LAST_YEAR, parse_date
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_registry.announcer import Announcer
from cornex_registry.domain.public_holidays import UnusualDay, days_off_in_lieu, unusual_days
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated, stated_fields
from cornex_runtime.storage.reader import cut_page, page_size
from cornex_runtime.wire import changed

SEED_TIMER = "seed_calendar"
_YEARS_AHEAD = 3


def _not_yet_set(days: Iterable[UnusualDay], already_set: Container[date]) -> list[api.CalendarDay]:
    return [
        api.CalendarDay(date=day.isoformat(), business_day=is_worked, note=note)
        for day, is_worked, note in days
        if day not in already_set
    ]


def _is_for_lots(kind: CalendarKind.ValueType) -> bool:
    if kind not in CalendarKind.values():
        raise invalid("BAD_CALENDAR", "The calendar must be main or lots.")
    return kind == CALENDAR_KIND_LOTS


class CalendarKeeper:
    def __init__(self, directory: Directory, announce: Announcer, venue: Venue) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._announce = announce
        self._country = venue.country
        self._break_days = venue.break_days

    def seed_at_first_start(self, tx: Transaction) -> None:
        if not tx.sequence:
            year = self._directory.schedule.date_of(tx.now).year
            self._seed(tx, range(year - 1, year + _YEARS_AHEAD + 1))

    def add_days_off_in_lieu(self, tx: Transaction) -> None:
        """A stored calendar may lack them. A year that has begun or been confirmed is left as it is."""
        this_year = self._directory.schedule.date_of(tx.now).year
        days = days_off_in_lieu(self._country, range(this_year + 1, this_year + _YEARS_AHEAD + 1))
        unconfirmed = (each for each in days if not self._directory.year(each.day.year).confirmed)
        if missing := _not_yet_set(unconfirmed, self._directory.calendar_days):
            self._announce(tx, CalendarChanged(days=missing))

    def seed_next_year(self, tx: Transaction, year: str) -> None:
        """Runs as each year begins."""
        tx.emit(YearBegan(year=int(year) - _YEARS_AHEAD))
        self._seed(tx, range(int(year), int(year) + 1))

    def _seed(self, tx: Transaction, years: range) -> None:
        self._announce(
            tx, CalendarChanged(days=_not_yet_set(unusual_days(self._country, years), self._directory.calendar_days))
        )
        lot_days = _not_yet_set(unusual_days(self._lots.rules.country, years), self._lots.calendar_days)
        self._announce(tx, LotCalendarChanged(days=lot_days))
        new_year = date(years.stop - _YEARS_AHEAD, 1, 1)
        tx.timers.set(SEED_TIMER, str(years.stop), self._directory.schedule.at(new_year, time.min))

    def set_day(self, tx: Transaction, request: api.SetCalendarDayRequest) -> api.CalendarDay:
        for_lots = _is_for_lots(request.calendar)
        trading_day = (
            self._lots.schedule.date_of(tx.now) if for_lots else self._directory.schedule.phase_at(tx.now).trading_day
        )
        changing = parse_date(request.date, "date")
        if changing <= trading_day:
            message = (
                f"{request.date} is not after the current trading day, {trading_day}; only later dates can change."
            )
            raise against_rules("DAY_HAS_BEGUN", message)
        check_stated(
            request, "business_day", "Say whether the exchange works; to make a day off, clear it (--no-business-day)."
        )
        present = (self._lots if for_lots else self._directory).calendar_days.get(changing) or api.CalendarDay()
        day = changed(present, **stated_fields(request, "calendar"))
        if for_lots:
            self._announce(tx, LotCalendarChanged(days=[day]))
            return day
        if request.business_day and self._directory.is_in_break(changing) and self.year(changing.year).confirmed:
            message = f"{changing} is in the year's break in trading; first move the break with ConfirmCalendarYear."
            raise against_rules("YEARLY_BREAK", message, "NAMEX 2.10.2")
        self._announce(tx, CalendarChanged(days=[day]))
        return day

    def year(self, year: int) -> api.CalendarYear:
        return self._directory.year(check_count(year, "year", FIRST_YEAR, LAST_YEAR))

    def confirm_year(self, tx: Transaction, request: api.ConfirmCalendarYearRequest) -> api.CalendarYear:
        """Each year has at least three calendar days in a row without trading (NAMEX 2.10.2)."""
        present = self.year(request.year)
        span = present.break_first_date, present.break_last_date
        if request.break_first_date or request.break_last_date:
            first = parse_date(request.break_first_date, "break's first date")
            last = parse_date(request.break_last_date, "break's last date")
            if span != (request.break_first_date, request.break_last_date):
                self._check_break(tx, request.year, first, last)
                span = request.break_first_date, request.break_last_date
        elif not present.break_first_date:
            message = f"{request.year} has no {self._break_days} days off in a row for its break; first set some."
            raise against_rules("YEARLY_BREAK", message, "NAMEX 2.10.2")
        year = api.CalendarYear(year=request.year, confirmed=True, break_first_date=span[0], break_last_date=span[1])
        self._announce(tx, CalendarYearConfirmed(year=year))
        return year

    def _check_break(self, tx: Transaction, year: int, first: date, last: date) -> None:
        schedule = self._directory.schedule
        if not first.year == last.year == year or (last - first).days + 1 < self._break_days:
            message = f"The break would be {first} to {last}; it must be {self._break_days} or more days of {year}."
            raise invalid("BAD_BREAK", message, "NAMEX 2.10.2")
        if first <= schedule.date_of(tx.now):
            raise against_rules("DAY_HAS_BEGUN", f"A break cannot be moved to {first}, which is not in the future.")
        if working := [day for day in dates_between(first, last) if schedule.calendar.is_business_day(day)]:
            message = f"{working[0]} is a business day; first make it a day off with SetCalendarDay."
            raise against_rules("YEARLY_BREAK", message, "NAMEX 2.10.2")

    def list_days(self, request: api.ListCalendarDaysRequest) -> api.ListCalendarDaysResponse:
        first, last = parse_date(request.first_date, "first date"), parse_date(request.last_date, "last date")
        if request.page_token:
            first = parse_date(request.page_token, "page token") + timedelta(days=1)
        size = page_size(request)
        dates, token = cut_page([*dates_between(first, min(last, first + timedelta(days=size)))], size, date.isoformat)
        set_days = (self._lots if _is_for_lots(request.calendar) else self._directory).calendar_days
        days = [
            set_days.get(day) or api.CalendarDay(date=day.isoformat(), business_day=is_weekday(day)) for day in dates
        ]
        return api.ListCalendarDaysResponse(days=days, next_page_token=token)
