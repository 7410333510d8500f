"""The futures' trading days, as matching has told them."""

from dataclasses import dataclass
from datetime import date, datetime

from cornex_core.explanation import Term
from cornex_core.refusal import against_rules
from cornex_core.timetable import Schedule


@dataclass(frozen=True)
class TradingDays:
    """How far the futures' trading has got, in days.

    `opened` is the last day whose books have opened. All days before `coming` are over.
    """

    opened: date | None = None
    coming: date = date.min

    def in_phase(self, day: date, is_open: bool) -> "TradingDays":
        """Once matching has begun a phase of this trading day."""
        return TradingDays(day if is_open else self.opened, day)

    def first_unopened(self, now: datetime, schedule: Schedule) -> date:
        by_the_clock = schedule.phase_at(now).trading_day
        return max(by_the_clock, schedule.calendar.shift(self.opened, 1)) if self.opened else by_the_clock


def starting_day(asked: date | None, first_unopened: date, name: str) -> date:
    """New terms hold from a day that has not opened. Orders lapse each evening, so all of that day's will be known."""
    if asked and asked < first_unopened:
        raise against_rules("DAY_HAS_BEGUN.too_early_to_start", day=asked, name=Term(name), earliest=first_unopened)
    return asked or first_unopened
