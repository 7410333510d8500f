"""Business days."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

_SATURDAY = 5


def is_weekday(day: date) -> bool:
    return day.weekday() < _SATURDAY


def dates_between(first: date, last: date) -> Iterator[date]:
    """Both ends included."""
    return (first + timedelta(days=offset) for offset in range((last - first).days + 1))


@dataclass(frozen=True)
class BusinessCalendar:
    """Monday to Friday, except for the dates that were set."""

    set_days: Mapping[date, bool] = field(default_factory=dict)

    def is_business_day(self, day: date) -> bool:
        return self.set_days.get(day, is_weekday(day))

    def shift(self, day: date, business_days: int) -> date:
        """The n-th business day after `day`, or before it when n is negative."""
        step = timedelta(days=1 if business_days > 0 else -1)
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return day if self.is_business_day(day) else self.shift(day, 1)

    def on_or_before(self, day: date) -> date:
        return day if self.is_business_day(day) else self.shift(day, -1)

    def first_days_off(self, year: int, count: int) -> list[date]:
        """The year's first `count` days off in a row, if it has any."""
        run: list[date] = []
        for day in dates_between(date(year, 1, 1), date(year, 12, 31)):
            run = [] if self.is_business_day(day) else [*run, day]
            if len(run) == count:
                return run
        return []
