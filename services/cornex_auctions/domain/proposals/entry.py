"""An entry in the Consolidated List, and how it follows its auction's mini session."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from enum import Enum, auto
from typing import Self

from cornex_auctions.domain.proposals.terms import as_written
from cornex_core.auction_terms import AuctionTerms
from cornex_core.explanation import Explanation


class EntryStatus(Enum):
    """What has become of an auction in the Consolidated List. An auction stays listed while it runs."""

    LISTED = auto()
    SUSPENDED = auto()
    ACCOMPLISHED = auto()
    NOT_ACCOMPLISHED = auto()
    CANCELLED = auto()


@dataclass(frozen=True)
class SessionNews:
    """What matching has told of a mini session."""

    status: EntryStatus
    at: datetime
    failure: Explanation | None = None
    opening_price: Decimal | None = None
    client_price: Decimal | None = None

    @property
    def is_over(self) -> bool:
        return self.status in (EntryStatus.ACCOMPLISHED, EntryStatus.NOT_ACCOMPLISHED)


@dataclass(frozen=True)
class Entry:
    """One auction in the Consolidated List.

    `version` is that of its day's list in which it last changed, and 0 until it is published.
    """

    auction_id: int
    proposal_id: int
    client: str
    day: date
    terms: AuctionTerms
    listed_at: datetime
    version: int = 0
    status: EntryStatus = EntryStatus.LISTED
    status_reason: Explanation | None = None
    closed_at: datetime | None = None
    # In a series, the date of the last opening price that the client stated.
    series_since: date | None = None
    price_is_provisional: bool = False
    # The opening price that a Client's Transaction has set in place of the listed one (NAMEX 3.2.3).
    client_price: Decimal | None = None
    final_opening_price: Decimal | None = None

    @property
    def clients(self) -> list[str]:
        return list(self.terms.shares_of(self.client))

    def reads_as(self, other: "Entry") -> bool:
        return self == other and as_written(self.terms) == as_written(other.terms)

    def opened_on(self, terms: AuctionTerms) -> Self:
        """The List must say what was traded, even if an outage kept a change from matching (NAMEX 3.3.11)."""
        return replace(self, terms=terms, price_is_provisional=False)

    def rescheduled(self, starts_at: datetime, ends_at: datetime) -> Self:
        """In its place in the timetable on which trading resumes (NAMEX 6.5)."""
        return replace(self, terms=self.terms.in_slot(starts_at, ends_at))

    def after(self, news: SessionNews) -> Self | None:
        """None if the news is older than the entry's cancellation. Only agreements are beyond recall."""
        if self.status is EntryStatus.CANCELLED and news.status is not EntryStatus.ACCOMPLISHED:
            return None
        final_price = news.opening_price if news.is_over else None
        entry = replace(self, client_price=news.client_price, final_opening_price=final_price)
        if news.status is self.status:
            return entry
        closed_at = None if news.status is EntryStatus.LISTED else news.at
        return replace(entry, status=news.status, closed_at=closed_at, status_reason=news.failure)
