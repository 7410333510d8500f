"""Proposals and the List's entries, between their typed state and the messages that are stored and sent."""

from datetime import date
from fractions import Fraction

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.domain.proposals.entry import Entry, EntryStatus
from cornex_auctions.domain.proposals.proposal import (
    Proposal,
    ProposalStatus,
    RegisterDocument,
    UnitsSold,
)
from cornex_auctions.records.fields import (
    EnumNumbers,
    date_field,
    date_from,
    decimal_field,
    decimal_from,
    moment_field,
    moment_from,
)
from cornex_auctions.records.reasons import reason_from, text_field, typed_field, worded
from cornex_core.auction_terms import SeriesResult
from cornex_core.exact import decimal_text
from cornex_core.explanation import Quoted
from cornex_reference.auction_terms import (
    auction_terms_from,
    auction_terms_message,
    series_result_from,
    series_result_message,
)
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, moment, timestamp

_PROPOSAL_STATUSES = EnumNumbers(ProposalStatus, api.ProposalStatus)
_ENTRY_STATUSES = EnumNumbers(EntryStatus, api.AuctionStatus)


def proposal_from(record: api.Proposal) -> Proposal:
    return Proposal(
        proposal_id=record.proposal_id,
        client=record.client,
        reference=record.reference,
        submitted_at=moment(record.submitted_at),
        terms=auction_terms_from(record.terms),
        later_terms=tuple(map(auction_terms_from, record.later_terms)),
        more_dates=tuple(map(date.fromisoformat, record.more_dates)),
        lost_dates=tuple(map(date.fromisoformat, record.lost_dates)),
        status=_PROPOSAL_STATUSES.get(record.status) or ProposalStatus.ACCEPTED,
        status_reason=reason_from(record.status_reason, record.status_explanation),
        warnings=tuple(map(explanation_from, record.warning_explanations)) or tuple(map(Quoted, record.warnings)),
        ended_from=date_from(record.ended_from),
        awaited_clients=tuple(record.awaited_clients),
        amended_from=date_from(record.amended_from),
        dates_amended_at=moment_from(record.dates_amended_at),
        series_restarts=tuple(map(date.fromisoformat, record.series_restarts)),
        series_result=result_from(record.series_result),
        documents=tuple(
            RegisterDocument(each.client, each.number, date.fromisoformat(each.issued_on), decimal_from(each.units))
            for each in record.documents
        ),
        units_sold=tuple(
            UnitsSold(each.client, Fraction(each.units), date_from(each.last_date)) for each in record.units_sold
        ),
        auction_ids=tuple(record.auction_ids),
        listing_at=moment_from(record.listing_at),
    )


def proposal_record(proposal: Proposal) -> api.Proposal:
    return api.Proposal(
        proposal_id=proposal.proposal_id,
        client=proposal.client,
        reference=proposal.reference or None,
        submitted_at=timestamp(proposal.submitted_at),
        terms=auction_terms_message(proposal.terms),
        later_terms=map(auction_terms_message, proposal.later_terms),
        more_dates=map(date.isoformat, proposal.more_dates),
        lost_dates=map(date.isoformat, proposal.lost_dates),
        status=_PROPOSAL_STATUSES.number(proposal.status),
        status_reason=text_field(proposal.status_reason),
        status_explanation=typed_field(proposal.status_reason),
        warning_explanations=map(explanation_message, proposal.warnings),
        ended_from=date_field(proposal.ended_from),
        awaited_clients=proposal.awaited_clients,
        amended_from=date_field(proposal.amended_from),
        dates_amended_at=moment_field(proposal.dates_amended_at),
        series_restarts=map(date.isoformat, proposal.series_restarts),
        series_result=series_result_message(proposal.series_result) if proposal.series_result else None,
        documents=[
            api.RegisterDocument(
                client=each.client,
                number=each.number,
                issued_on=each.issued_on.isoformat(),
                units=decimal_field(each.units),
            )
            for each in proposal.documents
        ],
        units_sold=[
            api.UnitsSold(client=each.client, units=decimal_text(each.units), last_date=date_field(each.last_date))
            for each in proposal.units_sold
        ],
        auction_ids=proposal.auction_ids,
        listing_at=moment_field(proposal.listing_at),
    )


def result_from(message: api.SeriesResult) -> SeriesResult | None:
    return series_result_from(message) if message.date else None


def worded_proposal(record: api.Proposal) -> api.Proposal:
    warnings = [worded("", each) for each in record.warning_explanations] or record.warnings
    return changed(record, status_reason=worded(record.status_reason, record.status_explanation), warnings=warnings)


def as_seen_by(caller: Caller, record: api.Proposal) -> api.Proposal:
    """What a client holds in a register of units is not for the others, except the one that filed its document.

    What it has sold under that document, maybe through other proposals, is for itself alone.
    """
    return changed(
        worded_proposal(record),
        documents=[each for each in record.documents if caller.sees(record.client, each.client)],
        units_sold=[each for each in record.units_sold if caller.sees(each.client)],
    )


def entry_from(record: api.Auction) -> Entry:
    return Entry(
        auction_id=record.auction_id,
        proposal_id=record.proposal_id,
        client=record.client,
        day=date.fromisoformat(record.date),
        terms=auction_terms_from(record.terms),
        listed_at=moment(record.listed_at),
        version=record.version,
        status=_ENTRY_STATUSES.member(record.status),
        status_reason=reason_from(record.status_reason, record.status_explanation),
        closed_at=moment_from(record.closed_at),
        series_since=date_from(record.series_since),
        price_is_provisional=record.price_is_provisional,
        client_price=decimal_from(record.client_price),
        final_opening_price=decimal_from(record.final_opening_price),
    )


def entry_record(entry: Entry) -> api.Auction:
    return api.Auction(
        auction_id=entry.auction_id,
        proposal_id=entry.proposal_id or None,
        client=entry.client,
        date=entry.day.isoformat(),
        terms=auction_terms_message(entry.terms),
        listed_at=timestamp(entry.listed_at),
        version=entry.version or None,
        status=_ENTRY_STATUSES.number(entry.status),
        status_reason=text_field(entry.status_reason),
        status_explanation=typed_field(entry.status_reason),
        closed_at=moment_field(entry.closed_at),
        series_since=date_field(entry.series_since),
        price_is_provisional=entry.price_is_provisional,
        client_price=decimal_field(entry.client_price),
        final_opening_price=decimal_field(entry.final_opening_price),
    )


def worded_entry(record: api.Auction) -> api.Auction:
    if not record.HasField("status_explanation"):
        return record
    return changed(record, status_reason=worded(record.status_reason, record.status_explanation))


def worded_publication(record: api.Publication) -> api.Publication:
    return changed(record, reason=worded(record.reason, record.explanation))
