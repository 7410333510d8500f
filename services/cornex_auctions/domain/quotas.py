"""How much one member may have the exchange store. Nothing here stands in the way of a withdrawal or a recall."""

from enum import Enum

from cornex_core.explanation import Term
from cornex_core.refusal import against_rules

_MEBIBYTE = 2**20
MAX_OPEN_PROPOSALS = 5_000
MAX_OPEN_PROPOSAL_BYTES = 8 * _MEBIBYTE
# A member's lines that are accepted or wait to be carried over, as a multiple of those that it may have in a session.
LIVE_LINES_IN_SESSIONS = 5


class Daily(Enum):
    """What is counted for each member and calendar day. The names are stored."""

    PROPOSALS = "proposals"
    AMENDMENTS = "amendments of proposals"
    SELECTIONS = "selections of an Authorized Client"
    LINES = "filed lines"
    LINE_AMENDMENTS = "amendments of filed lines"
    PAPER_BYTES = "bytes of proposals and filed lines"
    FREE_FORM_BYTES = "bytes of free forms"
    EMAILS = "extracts sent again"


MOST_A_DAY = {
    Daily.PROPOSALS: 10_000,
    Daily.AMENDMENTS: 10_000,
    Daily.SELECTIONS: 2_000,
    Daily.LINES: 50_000,
    Daily.LINE_AMENDMENTS: 20_000,
    Daily.PAPER_BYTES: 64 * _MEBIBYTE,
    Daily.FREE_FORM_BYTES: 256 * _MEBIBYTE,
    Daily.EMAILS: 200,
}


def check_daily(member: str, what: Daily, used: int, more: int) -> None:
    if used + more > (most := MOST_A_DAY[what]):
        raise against_rules("OVER_QUOTA.daily", member=member, what=Term(what.value), most=most, used=used, more=more)


def check_open_proposals(client: str, count: int, more: int) -> None:
    if more and count + more > MAX_OPEN_PROPOSALS:
        raise against_rules("OVER_QUOTA.open_proposals", member=client, most=MAX_OPEN_PROPOSALS, used=count, more=more)


def check_open_proposal_bytes(client: str, size_bytes: int, more_bytes: int) -> None:
    """Open proposals are held in memory, and one with all the dates, clients and amendments allowed is long."""
    if more_bytes > 0 and size_bytes + more_bytes > MAX_OPEN_PROPOSAL_BYTES:
        most = MAX_OPEN_PROPOSAL_BYTES
        raise against_rules("OVER_QUOTA.proposal_bytes", member=client, most=most, used=size_bytes, more=more_bytes)


def check_live_lines(member: str, count: int, more: int, lines_per_session: int) -> None:
    """A bid to buy may wait for ever, so the limit for one session does not bound them."""
    if count + more > (most := LIVE_LINES_IN_SESSIONS * lines_per_session):
        raise against_rules("OVER_QUOTA.live_lines", member=member, most=most, used=count, more=more)
