"""A lot session as the schedule has it: from its announcement until matching has held it."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple, Self

from cornex_auctions.domain.deadlines import check_in_time, just_after
from cornex_core.explanation import Explanation, Quoted, Term
from cornex_core.refusal import against_rules
from cornex_core.side import Side
from cornex_core.text import required
from cornex_core.timetable import Schedule


class SessionForm(Enum):
    """How a session is held (BUCE 3.1)."""

    ELECTRONIC = auto()
    MIXED = auto()
    VOCAL = auto()


class Direction(Enum):
    """In a direct session sellers put up the lots, and in a reverse one buyers do."""

    DIRECT = Side.SELL
    REVERSE = Side.BUY

    @property
    def owners_side(self) -> Side:
        return self.value


class SessionStatus(Enum):
    FILING = "filing"
    HANDED_OVER = "handed over"
    HELD = "held"
    CANCELLED = "cancelled"


class FilingTimes(NamedTuple):
    """The last moments to file lots and preliminary bids (BUCE 2.4), and to change either (BUCE 2.5)."""

    lots: datetime
    preliminary: datetime
    changes: datetime


class Arrangement(NamedTuple):
    """How and where a session is held. Only an electronic one has a bid window."""

    form: SessionForm
    direction: Direction
    place: str
    bid_window_seconds: int | None


@dataclass(frozen=True)
class LotSession:
    """One announced session of lot auctions, with its deadlines and how far it has got."""

    session_id: int
    day: date
    starts_at: datetime
    arrangement: Arrangement
    announced_at: datetime
    due: FilingTimes
    # When the preliminary list appears (BUCE 2.9).
    list_at: datetime
    list_published: bool = False
    # The day of the session before, on which the deadlines depend.
    previous_day: date | None = None
    status: SessionStatus = SessionStatus.FILING
    status_reason: Explanation | None = None
    # The highest number given to a filed line.
    last_lot: int = 0

    @property
    def direction(self) -> Direction:
        return self.arrangement.direction

    @property
    def hand_over_at(self) -> datetime:
        """From then on nothing changes the lines, so an outage cannot leave matching with outdated ones."""
        return just_after(max(self.due))

    def comes_next_after(self, new: "LotSession") -> bool:
        """Whether a newly announced session becomes the one before it."""
        return self.starts_at > new.starts_at and (self.previous_day or date.min) < new.day

    def check_in_filing(self) -> None:
        if self.status is not SessionStatus.FILING:
            raise against_rules("NOT_OPEN.filing_ended", session_id=self.session_id, status=Term(self.status.value))

    def check_takes(self, papers: Term, due: datetime, clause: str, schedule: Schedule, now: datetime) -> None:
        check_in_time(schedule, now, due, self.day, papers, clause)
        self.check_in_filing()

    def check_list_is_out(self, schedule: Schedule) -> None:
        """Nobody sees the lots before the preliminary list appears (BUCE 2.9)."""
        if self.status is SessionStatus.CANCELLED:
            raise against_rules("NOT_OPEN.lot_session_cancelled", session_id=self.session_id)
        if not self.list_published:
            appears_at = schedule.local(self.list_at)
            raise against_rules("TOO_EARLY.preliminary_list", "BUCE 2.9", date=self.day, appears_at=appears_at)

    def cancelled_by_staff(self, reason: str) -> Self:
        required(reason, "reason")
        if self.status is SessionStatus.HANDED_OVER:
            raise against_rules("NOT_OPEN.handed_over", session_id=self.session_id)
        self.check_in_filing()
        return self.cancelled(Quoted(reason))

    def cancelled(self, reason: Explanation) -> Self:
        return replace(self, status=SessionStatus.CANCELLED, status_reason=reason)

    def ended(self, was_opened: bool, reason: Explanation | None) -> Self:
        """A session that the Makler never opened counts as cancelled."""
        return replace(self, status=SessionStatus.HELD if was_opened else SessionStatus.CANCELLED, status_reason=reason)
