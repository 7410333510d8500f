"""What the exchange tells all members about its auctions (NAMEX 6.8, BUCE 2.10)."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from cornex_core.explanation import Explanation

# The exchange's own words are an explanation. What a member of staff has typed stays text.
Reason = Explanation | str


class NoticeKind(Enum):
    SUSPENSION = auto()
    RESUMPTION = auto()
    TERMINATION = auto()
    INFORMATION = auto()


class SuspensionCause(Enum):
    TECHNICAL_FAILURE = auto()
    EXCHANGE_DECISION = auto()


@dataclass(frozen=True)
class Slot:
    """An auction's place in a new timetable."""

    auction_id: int
    starts_at: datetime
    ends_at: datetime


@dataclass(frozen=True)
class Notice:
    """One announcement to all members. It is `full` if it was given for all of the day's auctions."""

    kind: NoticeKind
    news: Reason
    auction_ids: tuple[int, ...] = ()
    full: bool = False
    cause: SuspensionCause | None = None
    resumes_at: datetime | None = None
    timetable: tuple[Slot, ...] = ()
    lot_session_id: int | None = None
