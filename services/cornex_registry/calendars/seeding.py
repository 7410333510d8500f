"""Fills each calendar with its country's public holidays, some years ahead. The operator's own days are kept."""

from collections.abc import Container, Iterable
from datetime import date, time

from cornex.api.registry.v1.events_pb2 import CalendarChanged, LotCalendarChanged, YearBegan
from cornex.api.registry.v1.registry_pb2 import CalendarDay
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_registry.domain.calendars import YEARS_AHEAD
from cornex_registry.domain.public_holidays import UnusualDay, unusual_days
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction

SEED_TIMER = "seed_calendar"


def not_yet_set(days: Iterable[UnusualDay], already_set: Container[date]) -> list[CalendarDay]:
    return [
        CalendarDay(date=day.isoformat(), business_day=is_worked, note=note)
        for day, is_worked, note in days
        if day not in already_set
    ]


class CalendarSeeder:
    def __init__(self, directory: Directory, announce: Announcer, venue: Venue) -> None:
        self._directory = directory
        self._announce = announce
        self._venue = venue

    def seed_at_first_start(self, tx: Transaction) -> None:
        if not tx.sequence:
            year = self._directory.schedule.date_of(tx.now).year
            self._seed(tx, range(year - 1, year + YEARS_AHEAD + 1))

    def seed_next_year(self, tx: Transaction, year: str) -> None:
        """Runs as each year begins, for the first `year` that has no holidays yet."""
        tx.emit(YearBegan(year=int(year) - YEARS_AHEAD))
        self._seed(tx, range(int(year), int(year) + 1))

    def _seed(self, tx: Transaction, years: range) -> None:
        directory, venue = self._directory, self._venue
        days = not_yet_set(unusual_days(venue.country, years), directory.calendar_days)
        self._announce(tx, CalendarChanged(days=days))
        lot_days = not_yet_set(unusual_days(venue.lots.country, years), directory.lots.calendar_days)
        self._announce(tx, LotCalendarChanged(days=lot_days))
        new_year = date(years.stop - YEARS_AHEAD, 1, 1)
        tx.timers.set(SEED_TIMER, str(years.stop), directory.schedule.at(new_year, time.min))
