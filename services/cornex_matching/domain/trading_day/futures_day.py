"""Where the futures' trading day stands."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from cornex_core.timetable import Period, Phase


class SettlementPeriod(NamedTuple):
    """A stretch of trading that ends with a clearing."""

    trading_day: date
    period: Period


@dataclass(frozen=True)
class FuturesDay:
    """The phase of the futures' trading day, and what the books' opening waits for.

    There is no `phase` until the calendar arrives, which is the registry's first event.

    `uncleared` is a period that has ended and still waits for its clearing; the books stay shut meanwhile.
    `announced_day` is the last trading day whose opening every shard has confirmed.
    """

    phase: Phase | None = None
    uncleared: SettlementPeriod | None = None
    announced_day: date | None = None

    @property
    def trading_day(self) -> date:
        return self.phase.trading_day if self.phase else date.min

    @property
    def is_in_session(self) -> bool:
        """Whether the timetable allows trading."""
        return bool(self.phase and self.phase.open)

    @property
    def awaits_shards(self) -> bool:
        """A day's first order must come after the event that opens it, from which market makers are measured."""
        return self.is_in_session and self.trading_day != self.announced_day

    @property
    def is_held_up(self) -> bool:
        """Whether anything but the timetable and the operator keeps the books shut."""
        return bool(self.uncleared) or self.awaits_shards

    def period_ended_by(self, following: Phase) -> SettlementPeriod | None:
        if not (self.phase and self.phase.period):
            return None
        running = SettlementPeriod(self.phase.trading_day, self.phase.period)
        return None if running == (following.trading_day, following.period) else running

    def entering(self, phase: Phase) -> "FuturesDay":
        return replace(self, phase=phase, uncleared=self.period_ended_by(phase) or self.uncleared)

    def announced(self, trading_day: date) -> "FuturesDay":
        return replace(self, announced_day=trading_day)

    def cleared(self, period: SettlementPeriod) -> "FuturesDay":
        """The clearing of any other period opens nothing."""
        return replace(self, uncleared=None) if period == self.uncleared else self
