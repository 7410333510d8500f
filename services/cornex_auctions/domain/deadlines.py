"""When members' papers are due, and when lists appear."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from cornex_core.explanation import Term, Value
from cornex_core.refusal import against_rules
from cornex_core.timetable import Schedule

ONE_DAY = timedelta(days=1)
# Nothing is proposed or scheduled further ahead than this.
MAX_NOTICE = timedelta(days=366)


@dataclass(frozen=True)
class Deadline:
    """A time of day, a number of business days before an auction."""

    business_days: int
    time_of_day: time

    def of(self, schedule: Schedule, day: date) -> datetime:
        return schedule.at(schedule.calendar.shift(day, -self.business_days), self.time_of_day)

    def check(self, schedule: Schedule, now: datetime, day: date, papers: Value, clause: str) -> None:
        check_in_time(schedule, now, self.of(schedule, day), day, papers, clause)

    def last_day_reached(self, schedule: Schedule, now: datetime) -> date:
        """The last auction date for which this time has come."""
        calendar, today = schedule.calendar, schedule.date_of(now)
        came_today = calendar.is_business_day(today) and now >= schedule.at(today, self.time_of_day)
        return calendar.shift(today if came_today else calendar.shift(today, -1), self.business_days)

    def next_after(self, schedule: Schedule, now: datetime) -> datetime:
        return self.of(schedule, schedule.calendar.shift(self.last_day_reached(schedule, now), 1))


def check_in_time(schedule: Schedule, now: datetime, due: datetime, day: date, papers: Value, clause: str) -> None:
    """The rules say "not later than", so the deadline's own instant is in time. `day` is the auction's."""
    if now > due:
        raise against_rules("DEADLINE_MISSED.papers", clause, papers=papers, date=day, due=schedule.local(due))


def check_by_end_of(schedule: Schedule, now: datetime, last_day: date, paper: Term, clause: str) -> None:
    if now >= schedule.end_of(last_day):
        raise against_rules("DEADLINE_MISSED.last_day", clause, paper=paper, due=schedule.last_second(last_day))


def just_after(deadline: datetime) -> datetime:
    """The first moment at which a paper is late."""
    return deadline + timedelta.resolution
