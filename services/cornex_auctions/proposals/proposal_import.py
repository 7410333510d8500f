"""The import of a client's proposals."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import ClassVar

from google.protobuf.timestamp_pb2 import Timestamp
from sqlalchemy import select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.submission import check_is_same_proposal, doubles
from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.imports.imported_rows import RecordKind, compare_file, digest_of, remember_row
from cornex_auctions.proposals import requests
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.desk import ProposalDesk
from cornex_auctions.proposals.messages import proposal_from
from cornex_auctions.store import proposals
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal
from cornex_core.text import parse_date, parse_time_of_day
from cornex_reference.auction_terms import auction_terms_message
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, filled
from cornex_runtime.wire import changed, timestamp

_TIMES = {
    "starts_at": "start_time",
    "ends_at": "end_time",
    "improvement_starts_at": "improvement_start_time",
    "improvement_ends_at": "improvement_end_time",
}


class ProposalImport(Import[api.ProposalRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        **_TIMES,
        "basis of delivery": "basis",
        "least number of participants": "min_participants",
        "prolongation increment in minutes": "prolongation_increment_minutes",
        "prolongation period in minutes": "prolongation_period_minutes",
        "document's number": "document_number",
        "document's date of issue": "document_date",
        "extract's number of units": "document_units",
        "number of units": "document_units",
        "BAD_SIDE": "side",
        "BAD_SERIES": "series",
        "UNKNOWN_COMMODITY": "commodity",
        "BAD_QUANTITY": "lots",
        "BAD_SHARES": "shares",
        "NOT_A_CLIENT": "shares",
        "DEADLINE_MISSED": "shares",
        "BAD_TIMES": "end_time",
        "NO_CAPACITY": "date",
        "REFERENCE_EXISTS": "reference",
        "BAD_DOCUMENTS": "document_number",
        "DOCUMENT_NEEDED": "document_number",
        "DOCUMENT_OUT_OF_DATE": "document_date",
        "NOT_ENOUGH_UNITS": "document_units",
    }

    def __init__(
        self,
        directory: AuctionDirectory,
        desk: ProposalDesk,
        tx: Transaction,
        command: Command[api.ImportProposalsRequest],
    ) -> None:
        super().__init__(tx)
        client = self._client = command.actor.member
        directory.check_admitted(client)
        self._confirmed = command.request.confirmed
        self._desk = desk
        self._calendar = directory.calendar()
        self._places = desk.places(tx, client, self._calendar)
        self._commodity_codes = Codes(directory.commodity_codes())
        # Only clients, so that no answer tells which other members exist.
        self._client_codes = Codes(directory.client_codes())
        own = select(proposals.c.reference, proposals.c.proposal_id).where(proposals.c.client == client)
        self._references = {row.reference.casefold(): row.proposal_id for row in tx.rows(own) if row.reference}
        self._earlier: FileComparison[Plan] = FileComparison(())
        self._new: list[tuple[str, Proposal]] = []

    def survey(self, rows: Sequence[api.ProposalRow]) -> None:
        digests = []
        for row in rows:
            with suppress(Refusal):  # The check reports it.
                digests.append(_digest_of_request(self._request(row)))
        references = {row.reference.casefold() for row in rows} & self._references.keys()
        kind = RecordKind(proposals, self._read, Plan.holds_first_date, proposals.c.open, _likeness)
        named = [self._references[each] for each in references]
        self._earlier = compare_file(self._tx, self._client, kind, digests, named)

    def check(self, row: api.ProposalRow) -> bool:
        if reference := row.reference.casefold():
            self._check_first(reference, Explanation("proposal_import.reference", reference=row.reference), "reference")
        request = self._request(row)
        if self._earlier.is_imported(digest := _digest_of_request(request)):
            return False
        if reference in self._references:
            stored = select(proposals.c.record).where(proposals.c.proposal_id == self._references[reference])
            holder = self._read(self._tx.rows(stored)[0].record)
            check_is_same_proposal(holder, has_same_terms=_likeness(holder).digest == digest)
            return False
        proposal = self._desk.checked(self._tx, self._client, request, self._calendar, self._places)
        self._new.append((digest, proposal))
        needs_care = not (reference or self._confirmed)
        if needs_care and (earlier := self._earlier.corrected_by(_likeness(Plan(proposal, self._calendar)))):
            raise doubles(earlier)
        return True

    def apply(self) -> None:
        accepted = self._desk.accept(self._tx, [proposal for _, proposal in self._new])
        for (digest, _), proposal in zip(self._new, accepted, strict=True):
            remember_row(self._tx, self._client, digest, proposal.proposal_id)

    def _read(self, record: bytes) -> Plan:
        return Plan(proposal_from(api.Proposal.FromString(record)), self._calendar)

    def _request(self, row: api.ProposalRow) -> api.SubmitProposalRequest:
        """With the defaults filled in and the dates in order, as a stored proposal has them."""
        day = parse_date(row.date, "date")

        def at(text: str, name: str) -> Timestamp:
            return timestamp(self._calendar.schedule.at(day, parse_time_of_day(text, name)))

        def at_if_given(text: str, name: str) -> Timestamp | None:
            return at(text, name) if text else None

        defaults = api.AuctionTerms(min_participants=self._calendar.venue.min_participants)
        terms = changed(
            changed(defaults, **filled(row, *api.AuctionTerms.DESCRIPTOR.fields_by_name)),
            commodity=self._commodity_codes(row.commodity, "commodity"),
            shares=[changed(each, client=self._client_codes(each.client, "shares")) for each in row.shares],
            starts_at=at(row.start_time, "start time"),
            ends_at=at(row.end_time, "end time"),
            improvement_starts_at=at_if_given(row.improvement_start_time, "improvement start time"),
            improvement_ends_at=at_if_given(row.improvement_end_time, "improvement end time"),
        )
        more_dates = map(date.isoformat, requests.more_dates(row.more_dates))
        request = api.SubmitProposalRequest(terms=terms, reference=row.reference, more_dates=more_dates)
        if row.document_number or row.document_date or row.document_units:
            request.documents.add(
                number=row.document_number, issued_on=row.document_date, units=row.document_units or None
            )
        return request


def _digest(terms: api.AuctionTerms, reference: str, more_dates: Iterable[str]) -> str:
    """Of what is auctioned and when. A fresher document from the register does not make it another proposal."""
    return digest_of(api.Proposal(terms=terms, reference=reference, more_dates=more_dates))


def _digest_of_request(request: api.SubmitProposalRequest) -> str:
    return _digest(request.terms, request.reference, request.more_dates)


def _likeness(plan: Plan) -> Likeness:
    proposal, terms = plan.proposal, auction_terms_message(plan.proposal.terms)
    return Likeness(
        digest=_digest(terms, proposal.reference, map(date.isoformat, proposal.more_dates)),
        subject=(terms.side, terms.commodity, plan.first_date),
        terms=digest_of(changed(terms, side=None, commodity=None, **dict.fromkeys(_TIMES))),
    )
