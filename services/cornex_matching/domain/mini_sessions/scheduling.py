"""Gives each mini session its terms before it opens: from the Consolidated List, and from its series' results.

A series is priced here as well as in the List, so that its next auction opens right even if the List is behind.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from cornex_core.auction_terms import AuctionTerms, SeriesResult
from cornex_matching.domain.mini_sessions.book import prices_fetched
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.events import SeriesPriced, StatusChanged, StepDue, StepsCancelled, TimedStep
from cornex_matching.domain.mini_sessions.records import MiniSession, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions

# Enough that rounding an average to these decimals, and then to any price step, is the same as rounding it once.
_RESULT_DECIMALS = 20


@dataclass(frozen=True)
class Listing:
    """An auction's entry in the Consolidated List."""

    auction_id: int
    proposal_id: int
    client: str
    day: date
    terms: AuctionTerms
    price_stated_for: date | None = None


def list_auction(sessions: RunningSessions, listing: Listing) -> None:
    terms = listed_terms(sessions, listing)
    session = MiniSession(listing.auction_id, listing.proposal_id, listing.client, terms, terms.ends_at)
    schedule(sessions, replace(session, price_stated_for=listing.price_stated_for), terms)


def listed_terms(sessions: RunningSessions, listing: Listing) -> AuctionTerms:
    latest = sessions.latest_result(listing.proposal_id)
    return listing.terms.priced_by_series(latest, listing.day, listing.price_stated_for)


def schedule(
    sessions: RunningSessions, old: MiniSession, terms: AuctionTerms, status: Status = Status.SCHEDULED
) -> None:
    """Set a session afresh to these terms. A price that the client has set stands, on the new step."""
    session = replace(old, terms=terms, status=status, closes_at=terms.ends_at, failure=None, may_be_held_again=False)
    price = _in_clients_favour(session, old.client_price * old.grid.tick) if old.client_price else None
    if status is Status.SCHEDULED:
        sessions.record(StepsCancelled(session.auction_id))
        sessions.record(StepDue(session.auction_id, TimedStep.OPEN, terms.starts_at))
    sessions.record(StatusChanged(replace(session, orders={}, moved_price=price, client_price=price)))


def _in_clients_favour(session: MiniSession, price: Fraction) -> int:
    """The nearest price on the step that is no worse for the client."""
    side = session.bidders_side
    return session.within_bounds(math.ceil(price / session.grid.tick * side) * side)


def series_result(session: MiniSession, context: MiniSessionContext) -> SeriesResult | None:
    """What a session that has ended passes on, if it is one of a series."""
    if not session.terms.series:
        return None
    best, average = prices_fetched(session)
    return SeriesResult(context.day_of(session), best, round(average, _RESULT_DECIMALS))


def pass_on(sessions: RunningSessions, context: MiniSessionContext, proposal_id: int, result: SeriesResult) -> None:
    """Price the later sessions of a series by a result, unless a later day has had one (NAMEX 3.1.3)."""
    if (latest := sessions.latest_result(proposal_id)) and result.day < latest.day:
        return
    sessions.record(SeriesPriced(proposal_id, result))
    for session in sessions.of_proposal(proposal_id):
        if session.is_waiting:
            terms = session.terms.priced_by_series(result, context.day_of(session), session.price_stated_for)
            if terms != session.terms:
                schedule(sessions, session, terms, session.status)
