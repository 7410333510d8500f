"""The futures trading day."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import Enum
from itertools import pairwise
from zoneinfo import ZoneInfo

from cornex_core.business_calendar import BusinessCalendar


class Period(Enum):
    INTRADAY = "intraday"
    EVENING = "evening"


@dataclass(frozen=True)
class Timetable:
    """The venue's times on each business day, in order. The last session belongs to the next trading day."""

    morning_open: time = time(7)
    intraday_start: time = time(10)
    intraday_end: time = time(14)
    evening_start: time = time(14, 5)
    evening_end: time = time(18, 50)
    after_hours_open: time = time(19, 5)
    after_hours_close: time = time(23, 50)

    def __post_init__(self) -> None:
        if any(earlier >= later for earlier, later in pairwise(astuple(self))):
            raise ValueError("each time in the timetable must be later than the one before it")


@dataclass(frozen=True)
class Phase:
    """The stretch from one time in the timetable to the next."""

    starts_at: datetime
    trading_day: date
    open: bool
    period: Period | None = None


@dataclass(frozen=True)
class Schedule:
    """A timetable laid on a calendar, in the venue's time zone."""

    timetable: Timetable
    calendar: BusinessCalendar
    zone: ZoneInfo

    def at(self, day: date, time_of_day: time) -> datetime:
        return datetime.combine(day, time_of_day, self.zone).astimezone(UTC)

    def date_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def end_of(self, day: date) -> datetime:
        """The midnight after the day."""
        return self.at(day + timedelta(days=1), time.min)

    def local(self, moment: datetime) -> datetime:
        """A moment as a value of an explanation, which tells it in the zone that it carries."""
        return moment.astimezone(self.zone)

    def last_second(self, day: date) -> datetime:
        """How a deadline that is a whole day is told."""
        return self.local(self.end_of(day) - timedelta(seconds=1))

    def phase_at(self, moment: datetime) -> Phase:
        return next(phase for phase, following in pairwise(self._phases_around(moment)) if following.starts_at > moment)

    def phase_after(self, moment: datetime) -> Phase:
        return next(phase for phase in self._phases_around(moment) if phase.starts_at > moment)

    def next_opening(self, moment: datetime) -> datetime:
        return next(phase.starts_at for phase in self._phases_around(moment) if phase.starts_at > moment and phase.open)

    def _phases_around(self, moment: datetime) -> Iterator[Phase]:
        """All phases, from the business day before the moment onward."""
        times = self.timetable
        day = self.calendar.shift(self.date_of(moment), -1)
        while True:
            next_day = self.calendar.shift(day, 1)
            yield Phase(self.at(day, times.morning_open), day, open=True)
            yield Phase(self.at(day, times.intraday_start), day, open=True, period=Period.INTRADAY)
            yield Phase(self.at(day, times.intraday_end), day, open=False)
            yield Phase(self.at(day, times.evening_start), day, open=True, period=Period.EVENING)
            yield Phase(self.at(day, times.evening_end), next_day, open=False)
            yield Phase(self.at(day, times.after_hours_open), next_day, open=True)
            yield Phase(self.at(day, times.after_hours_close), next_day, open=False)
            day = next_day
