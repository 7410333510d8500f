"""What happens in a lot session. Each event holds the records as they are after it."""

from dataclasses import dataclass
from datetime import datetime

from cornex_core.explanation import Explanation
from cornex_matching.domain.lots.records import Bid, Deal, Lot, LotSession, Trader
from cornex_matching.domain.notice import Notice


@dataclass(frozen=True, slots=True)
class SessionChanged:
    session: LotSession


@dataclass(frozen=True, slots=True)
class SessionEnded:
    """The session is over. `members` are those that had a registered trader."""

    session: LotSession
    members: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class DayEndAwaited:
    """The session must end with its day. At this time `control.end_with_day` is due, unless the session has ended."""

    at: datetime


@dataclass(frozen=True, slots=True)
class TraderRegistered:
    trader: Trader


@dataclass(frozen=True, slots=True)
class LotChanged:
    """A lot has new terms or a new state. A change of the seller's leave names the `login` that made it."""

    lot: Lot
    login: str | None = None


@dataclass(frozen=True, slots=True)
class BidPlaced:
    bid: Bid
    trader: Trader


@dataclass(frozen=True, slots=True)
class BidEnded:
    bid: Bid
    reason: Explanation


@dataclass(frozen=True, slots=True)
class BidWon:
    bid: Bid


@dataclass(frozen=True, slots=True)
class WindowRuns:
    """A lot's bid window has begun, or has a new end.

    At this time `windows.close_window` is due for the lot, in place of any earlier time.
    """

    lot: int
    until: datetime


@dataclass(frozen=True, slots=True)
class WindowStopped:
    lot: int


@dataclass(frozen=True, slots=True)
class DealMade:
    deal: Deal


@dataclass(frozen=True, slots=True)
class DealDeleted:
    deal: Deal


BidEvent = BidPlaced | BidEnded | BidWon
SessionEvent = (
    SessionChanged
    | SessionEnded
    | DayEndAwaited
    | TraderRegistered
    | WindowRuns
    | WindowStopped
    | DealMade
    | DealDeleted
    | Notice
)
Event = LotChanged | BidEvent | SessionEvent
