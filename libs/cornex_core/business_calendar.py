"""Business days."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

_SATURDAY = 5


def is_weekday(day: date) -> bool:
    return day.weekday() < _SATURDAY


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
