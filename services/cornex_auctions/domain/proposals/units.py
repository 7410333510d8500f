"""Auctions of carbon or quota units: the papers that each client needs, and how far they go (NAMEX 3.1.1, 3.1.2)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.open_proposals import OpenProposals
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import PARTS_OF_UNIT, Proposal, RegisterDocument, UnitsSold
from cornex_auctions.domain.proposals.terms import units_offered
from cornex_core.auction_terms import AuctionTerms
from cornex_core.exact import parse_between
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, invalid
from cornex_core.side import Side
from cornex_core.text import parse_date, required

# A series has no end. Beyond this, auctions that share an extract are checked only as they open.
_SHARED_EXTRACT_REACH = timedelta(days=31)
_MAX_UNITS = "9" * 18


class HandedInDocument(NamedTuple):
    """A document as the proposer describes it. It is read only if the auction needs one. No `client` means its own."""

    number: str
    issued_on: str
    units: str | None = None
    client: str = ""


class UnitSale(NamedTuple):
    """Units sold under a register extract, by agreements that stand. `day` is that of the last."""

    day: date
    units: Fraction


# The sales under the register extract with this key.
SalesUnder = Callable[[str], Sequence[UnitSale]]


def with_documents(
    proposal: Proposal, handed_in: Sequence[HandedInDocument], calendar: AuctionCalendar, today: date
) -> Proposal:
    """Each client needs one fresh document. A new one takes the place of the same client's earlier one."""
    commodity, is_sale = proposal.terms.commodity, proposal.terms.clients_side is Side.SELL
    if not calendar.commodity(commodity).is_units:
        if handed_in:
            raise invalid("BAD_DOCUMENTS.not_units", commodity=commodity)
        return replace(proposal, documents=())
    clause = "NAMEX 3.1.1" if is_sale else "NAMEX 3.1.2"
    new = {each.client or proposal.client: each for each in handed_in}
    if len(new) < len(handed_in) or not new.keys() <= set(proposal.clients):
        raise invalid("BAD_DOCUMENTS.clients", clause)
    earliest = today - timedelta(days=calendar.venue.document_days)
    documents = {each.client: each for each in proposal.documents}
    for client, document in new.items():
        number = required(document.number, "document's number")
        issued_on = parse_date(document.issued_on, "document's date of issue")
        if not earliest <= issued_on <= today:
            raise against_rules(
                "DOCUMENT_OUT_OF_DATE", clause, client=client, issued_on=issued_on, earliest=earliest, latest=today
            )
        units = _units(document.units or "") if is_sale or document.units is not None else None
        documents[client] = RegisterDocument(client, number, issued_on, units)
    for client in proposal.clients:
        if client not in documents:
            raise against_rules(
                "DOCUMENT_NEEDED.extract" if is_sale else "DOCUMENT_NEEDED.certificate",
                clause,
                commodity=commodity,
                client=client,
            )
    return replace(proposal, documents=tuple(documents.values()))


def _units(text: str) -> Decimal:
    parse_between(required(text, "extract's number of units"), "number of units", "0", _MAX_UNITS)
    return Decimal(text)


def with_units_sold(proposal: Proposal, sales_under: SalesUnder) -> Proposal:
    """An extract covers all that is sold under it, by whichever proposal and on whichever date."""
    sold = []
    for client, extract in proposal.extracts.items():
        sales = sales_under(extract.key)
        units = sum((sale.units for sale in sales), Fraction(0))
        sold.append(UnitsSold(client, units, max((sale.day for sale in sales), default=None)))
    return replace(proposal, units_sold=tuple(sold))


def check_units_cover(proposal: Proposal, terms: AuctionTerms) -> None:
    """Each auction must be covered by what is left. Units that one leaves unsold can be offered in the next."""
    for client in proposal.extracts:
        _check_covers(proposal, client, units_offered(terms, proposal.client, client), None)


def check_units_at_one_time(plan: Plan, open_proposals: OpenProposals, first: date) -> None:
    """Auctions that run at the same time may all sell out, so an extract that they share must cover their sum."""
    proposal = plan.proposal
    if not (proposal.extracts and (days := plan.held_dates(first, first + _SHARED_EXTRACT_REACH))):
        return
    sharing = open_proposals.selling_under((each.key for each in proposal.extracts.values()), days[0], days[-1])
    beside = _auctions_beside(plan, days, (each for each in sharing if each.proposal_id != proposal.proposal_id))
    for client in proposal.extracts:
        for day in days:
            if others := {number: offers[client] for number, offers in beside[day] if client in offers}:
                offered = units_offered(plan.periods[plan.period_on(day)], proposal.client, client)
                together = Explanation("register_units.together", date=day, proposal_ids=tuple(others))
                _check_covers(proposal, client, offered + Fraction(sum(others.values()), PARTS_OF_UNIT), together)


def _auctions_beside(
    plan: Plan, days: Sequence[date], others: Iterable[Proposal]
) -> dict[date, list[tuple[int, dict[str, int]]]]:
    """For each day, the proposals whose auctions overlap this one's, and what they offer under the same extracts."""
    keys = {each.key for each in plan.proposal.extracts.values()}
    times = {day: plan.times_on(day) for day in days}
    beside: dict[date, list[tuple[int, dict[str, int]]]] = {day: [] for day in days}
    for other in others:
        its_plan, offers = Plan(other, plan.calendar), cache(partial(_offers_under, other, keys))
        for day in its_plan.held_dates(days[0], days[-1]):
            if day in times and _overlap(times[day], its_plan.times_on(day)):
                beside[day].append((other.proposal_id, offers(its_plan.period_on(day))))
    return beside


def _offers_under(proposal: Proposal, extract_keys: set[str], period: int) -> dict[str, int]:
    offers = proposal.offers(period)
    return {client: offers[client] for client, each in proposal.extracts.items() if each.key in extract_keys}


def _overlap(one: tuple[datetime, datetime], other: tuple[datetime, datetime]) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _check_covers(proposal: Proposal, client: str, offered: Fraction, together: Explanation | None) -> None:
    extract = proposal.extracts[client]
    if offered <= extract.units - extract.sold:
        return
    sold = None
    if extract.sold:
        # A joint proposer is not told how much another client has sold.
        is_own = client == proposal.client
        sold = Explanation("register_units.sold", units=extract.sold) if is_own else Explanation("register_units.some")
    raise against_rules(
        "NOT_ENOUGH_UNITS.proposal",
        "NAMEX 3.1.1",
        client=client,
        offered=offered,
        together=together,
        confirmed=extract.units,
        sold=sold,
    )
