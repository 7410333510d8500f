"""Readings of an auction's terms and outcome that the auctions and matching services must share."""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import (
    AUCTION_SIDE_SALE,
    SERIES_PRICING_BEST_PRICE,
    AuctionTerms,
    Proposal,
    SeriesResult,
)
from cornex.api.matching.v1 import mini_session_pb2 as sessions
from cornex_core.price_grid import PriceGrid
from cornex_runtime.wire import changed, moment, set_fields, timestamp

_TIMES = ("starts_at", "ends_at", "improvement_starts_at", "improvement_ends_at")
AGREEMENT_ANNULLED = "An agreement was annulled"
NOT_ENOUGH_UNITS = "Too few units are left under a seller's register extract"
FAILURES = {
    sessions.FAILURE_REASON_TOO_FEW_BIDDERS: "Too few members bid",
    sessions.FAILURE_REASON_SUSPENDED: "Trading was suspended",
    sessions.FAILURE_REASON_SYSTEM_DOWN: "The trading system was down during the session",
    sessions.FAILURE_REASON_TRADING_TERMINATED: "Trading was terminated for the day",
    sessions.FAILURE_REASON_CLIENT_NOT_ADMITTED: "A client is not admitted to trading",
    sessions.FAILURE_REASON_TERMS_CHANGED: "The auction had opened on outdated terms",
    sessions.FAILURE_REASON_NOT_ENOUGH_UNITS: NOT_ENOUGH_UNITS,
}


@dataclass(frozen=True)
class Extract:
    """A seller's extract from a register of units. Its `key` is the same in every proposal that names it."""

    key: str
    units: Fraction
    sold: Fraction


def extracts_of(proposal: Proposal) -> dict[str, Extract]:
    """By client. Only a sale of carbon or quota units has any."""
    if proposal.terms.side != AUCTION_SIDE_SALE:
        return {}
    sold = {each.client: each.units for each in proposal.units_sold}
    return {
        each.client: Extract(
            key=f"{each.client} {proposal.terms.commodity} {''.join(each.number.casefold().split())}",
            units=Fraction(each.units),
            sold=Fraction(sold.get(each.client, 0)),
        )
        for each in proposal.documents
    }


def shares_of(terms: AuctionTerms, proposer: str) -> dict[str, int]:
    """Each client's lots."""
    return {share.client: share.lots for share in terms.shares} or {proposer: terms.lots}


def units_offered(terms: AuctionTerms, proposer: str, client: str) -> Fraction:
    return shares_of(terms, proposer)[client] * Fraction(terms.lot_size)


def moved(terms: AuctionTerms, starts_at: datetime) -> AuctionTerms:
    """The same auction with another start."""
    shift = starts_at - moment(terms.starts_at)
    times = {name: timestamp(moment(at) + shift) for name, at in set_fields(terms).items() if name in _TIMES}
    return changed(terms, **times)


def in_slot(terms: AuctionTerms, slot: sessions.Slot) -> AuctionTerms:
    """The same auction in its place in a new timetable (NAMEX 6.5)."""
    return changed(moved(terms, moment(slot.starts_at)), ends_at=slot.ends_at)


def priced_by_series(terms: AuctionTerms, since: str, day: str, result: SeriesResult) -> AuctionTerms:
    """A series takes its opening price from its latest result, unless the client has stated one since (NAMEX 3.1.3)."""
    if not (since and since <= result.date < day):
        return terms
    price = result.best_price if terms.series == SERIES_PRICING_BEST_PRICE else result.average_price
    return changed(terms, opening_price=PriceGrid(Fraction(terms.price_step)).nearest_positive(price))
