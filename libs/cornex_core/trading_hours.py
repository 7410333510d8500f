"""When the books of a market are open by the timetable. Halts and unfinished clearings are matching's to know."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Protocol

from cornex_core.timetable import Schedule


class TradingHours(Protocol):
    def trading_day(self, moment: datetime) -> date:
        """The trading day that is under way, or else the next."""

    def is_open(self, moment: datetime) -> bool: ...

    def next_opening(self, moment: datetime) -> datetime:
        """The first time after the moment at which the books open."""

    def next_close(self, moment: datetime) -> datetime:
        """The first time after the moment at which the books close."""


@dataclass(frozen=True)
class FuturesHours:
    """The sessions of the timetable, with a break for each clearing."""

    schedule: Schedule

    def trading_day(self, moment: datetime) -> date:
        return self.schedule.phase_at(moment).trading_day

    def is_open(self, moment: datetime) -> bool:
        return self.schedule.phase_at(moment).open

    def next_opening(self, moment: datetime) -> datetime:
        return self._next_turn(moment, to_open=True)

    def next_close(self, moment: datetime) -> datetime:
        return self._next_turn(moment, to_open=False)

    def _next_turn(self, moment: datetime, to_open: bool) -> datetime:
        phase = self.schedule.phase_at(moment)
        while True:
            before, phase = phase, self.schedule.phase_after(phase.starts_at)
            if phase.open == to_open != before.open:
                return phase.starts_at


@dataclass(frozen=True)
class CommodityHours:
    """One session on each business day, which ends before the day's clearing pool is drawn up."""

    schedule: Schedule
    opens: time
    closes: time

    def trading_day(self, moment: datetime) -> date:
        return self._day_of_next(self.closes, moment)

    def is_open(self, moment: datetime) -> bool:
        return moment >= self.schedule.at(self.trading_day(moment), self.opens)

    def next_opening(self, moment: datetime) -> datetime:
        return self.schedule.at(self._day_of_next(self.opens, moment), self.opens)

    def next_close(self, moment: datetime) -> datetime:
        return self.schedule.at(self.trading_day(moment), self.closes)

    def _day_of_next(self, time_of_day: time, moment: datetime) -> date:
        today = self.schedule.date_of(moment)
        is_past = moment >= self.schedule.at(today, time_of_day)
        return self.schedule.calendar.on_or_after(today + timedelta(days=is_past))
