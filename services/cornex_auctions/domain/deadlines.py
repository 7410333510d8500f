"""When clients' papers are due, and when the Consolidated List appears."""

from dataclasses import dataclass
from datetime import date, datetime, time

from cornex_core.refusal_text import against_rules
from cornex_core.timetable import Schedule


@dataclass(frozen=True)
class Deadline:
    """A time of day, a number of business days before an auction."""

    business_days: int
    time_of_day: time

    def of(self, schedule: Schedule, day: date) -> datetime:
        return schedule.at(schedule.calendar.shift(day, -self.business_days), self.time_of_day)

    def missed_text(self, schedule: Schedule, day: date, papers: str) -> str:
        return f"{papers} for {day} were due by {schedule.text(self.of(schedule, day))}."

    def check(self, schedule: Schedule, now: datetime, day: date, papers: str, clause: str) -> None:
        """The rules say "not later than", so the deadline's own instant is in time."""
        if now > self.of(schedule, day):
            raise against_rules("DEADLINE_MISSED", self.missed_text(schedule, day, papers), clause)

    def last_day_reached(self, schedule: Schedule, now: datetime) -> date:
        """The last auction date for which this time has come."""
        calendar, today = schedule.calendar, schedule.date_of(now)
        came_today = calendar.is_business_day(today) and now >= schedule.at(today, self.time_of_day)
        return calendar.shift(today if came_today else calendar.shift(today, -1), self.business_days)

    def next_after(self, schedule: Schedule, now: datetime) -> datetime:
        return self.of(schedule, schedule.calendar.shift(self.last_day_reached(schedule, now), 1))


def check_by_end_of(schedule: Schedule, now: datetime, last_day: date, what: str, clause: str) -> None:
    if now >= schedule.end_of(last_day):
        raise against_rules("DEADLINE_MISSED", f"{what} was due by {schedule.last_second_text(last_day)}.", clause)
