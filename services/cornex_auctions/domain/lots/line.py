"""One line of a bid that is filed before a session: a lot, or a preliminary bid (BUCE 2.2, 2.3)."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum
from typing import Self

from cornex_auctions.domain.lots.session import LotSession
from cornex_core.explanation import Explanation, Term
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import against_rules
from cornex_core.side import Side


class LineStatus(Enum):
    ACCEPTED = "accepted"
    WITHDRAWN = "withdrawn"
    DECLINED = "declined"
    # It led to a deal (BUCE 2.11).
    FILLED = "filled"
    LAPSED = "lapsed"
    # It will be carried over once a next session has room for it.
    WAITING = "waiting"
    CARRIED_OVER = "carried over"


LIVE = (LineStatus.ACCEPTED, LineStatus.WAITING)
TAKEN_OUT = (LineStatus.WITHDRAWN, LineStatus.DECLINED)


@dataclass(frozen=True)
class Bid:
    """What all lines of a bid share. A `preliminary` one only lets its member bid for others' lots of a commodity."""

    member: str
    side: Side
    preliminary: bool
    filed_at: datetime
    # The last day to which a bid to buy is carried over.
    valid_until: date | None = None


@dataclass(frozen=True)
class FiledLine:
    """One lot or preliminary bid that a member has filed for a session.

    `lot` is its number in its session, and `filing_id` the number of its bid.
    """

    session_id: int
    lot: int
    filing_id: int
    bid: Bid
    terms: LotTerms
    status: LineStatus = LineStatus.ACCEPTED
    status_reason: Explanation | None = None

    def become(self, status: LineStatus, reason: Explanation | None = None) -> Self:
        return replace(self, status=status, status_reason=reason)

    def check_live(self) -> None:
        if self.status not in LIVE:
            status = Term(self.status.value)
            raise against_rules("NOT_OPEN.filed_line", lot=self.lot, session_id=self.session_id, status=status)


def entered(session: LotSession, filing_id: int, bid: Bid, terms: LotTerms) -> tuple[LotSession, FiledLine]:
    """A line takes its session's next number."""
    session = replace(session, last_lot=session.last_lot + 1)
    return session, FiledLine(session.session_id, session.last_lot, filing_id, bid, terms)
