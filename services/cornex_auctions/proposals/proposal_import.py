"""The import of a client's proposals."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import ClassVar, NamedTuple

from google.protobuf.timestamp_pb2 import Timestamp
from sqlalchemy import bindparam, func, select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.commands.long_commands import Outdated
from cornex_auctions.commands.pacing import MARKET_TOPIC, member_topic
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.submission import MAX_SHARES_IN_FILE, check_is_same_proposal, doubles
from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.imports.imported_rows import RecordKind, compare_file, digest_of, remember_row
from cornex_auctions.imports.long_import import LongImport
from cornex_auctions.proposals import requests
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.authorizations import selections_topic
from cornex_auctions.proposals.desk import ProposalDesk
from cornex_auctions.proposals.messages import proposal_from
from cornex_auctions.proposals.proposal_book import WrittenProposal, extract_topic, proposer_topic
from cornex_auctions.store import proposals
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.text import parse_date, parse_time_of_day
from cornex_reference.auction_terms import auction_terms_message
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, filled
from cornex_runtime.wire import changed, timestamp

_HOLDER = select(func.max(proposals.c.proposal_id)).where(
    proposals.c.client == bindparam("client"), proposals.c.folded_reference == bindparam("reference")
)
_TIMES = {
    "starts_at": "start_time",
    "ends_at": "end_time",
    "improvement_starts_at": "improvement_start_time",
    "improvement_ends_at": "improvement_end_time",
}


class _Asked(NamedTuple):
    request: api.SubmitProposalRequest
    digest: str


class ProposalImport(LongImport[api.ProposalRow, _Asked]):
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
        super().__init__(tx, command.request)
        client = self._client = command.actor.member
        directory.check_admitted(client)
        self.relies_on |= {MARKET_TOPIC, member_topic(client), proposer_topic(client)}
        self._confirmed = command.request.confirmed
        self._received_at = tx.now
        self._directory = directory
        self._desk = desk
        self._calendar = directory.calendar()
        self._places = desk.places(client, self._calendar)
        self._commodity_codes = Codes(directory.commodity_codes())
        pending = (proposals.c.client == client) & proposals.c.open
        self._kind = RecordKind(proposals, self._plan, Plan.holds_first_date, pending, _likeness)
        # The client's proposals that have one of the file's references, in any letter case.
        self._holders: dict[str, int] = {}
        self._earlier: FileComparison[int] = FileComparison(())
        self._new: list[tuple[str, WrittenProposal]] = []

    @cached_property
    def _client_codes(self) -> Codes:
        """Only clients, so that no answer tells which other members exist."""
        return Codes(self._directory.client_codes())

    def read(self, row: api.ProposalRow) -> _Asked:
        request = self._request(row)
        return _Asked(request, _digest(request.terms, request.reference, request.more_dates))

    def compare(self, readable: list[_Asked]) -> Iterator[None]:
        for reference in {row.reference.casefold() for row in self._rows} - {""}:
            if number := self._tx.rows(_HOLDER, {"client": self._client, "reference": reference})[0][0]:
                self._holders[reference] = number
            yield
        self._earlier = FileComparison((each.digest for each in readable), self._holders.values())
        yield from compare_file(self._tx, self._client, self._kind, self._earlier)

    def check(self, row: api.ProposalRow) -> bool:
        if reference := row.reference.casefold():
            self._check_first(reference, Explanation("proposal_import.reference", reference=row.reference), "reference")
        request, digest = self.asked(row)
        if self._earlier.is_imported(digest):
            return False
        if reference in self._holders:
            holder = self._kind.find(self._tx, self._holders[reference])
            check_is_same_proposal(holder, has_same_terms=_likeness(holder).digest == digest)
            return False
        new = self._desk.checked(self._tx, self._client, request, self._calendar, self._places, self._received_at)
        self._new.append((digest, new))
        self.relies_on.update(extract_topic(each.key) for each in new.proposal.extracts.values())
        if shares := new.proposal.terms.shares:
            self.relies_on.update([selections_topic(self._client, row.reference), *map(member_topic, shares)])
        needs_care = not (reference or self._confirmed) and self._earlier.has_left_out
        if needs_care and (earlier := self._earlier.corrected_by(_likeness(Plan(new.proposal, self._calendar)))):
            raise doubles(self._kind.find(self._tx, earlier))
        return True

    def check_room(self) -> None:
        shares = sum(len(new.proposal.terms.shares) for _, new in self._new)
        check_count(shares, "number of clients' shares in one file", 0, MAX_SHARES_IN_FILE)
        self._desk.check_quotas(self._tx, self._client, [new for _, new in self._new])
        if not self._places.are_still_free():
            raise Outdated

    def apply(self) -> None:
        accepted = self._desk.accept(self._tx, self._client, [new for _, new in self._new])
        for (digest, _), proposal in zip(self._new, accepted, strict=True):
            remember_row(self._tx, self._client, digest, proposal.proposal_id)

    def _plan(self, record: bytes) -> Plan:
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


def _likeness(plan: Plan) -> Likeness:
    proposal, terms = plan.proposal, auction_terms_message(plan.proposal.terms)
    return Likeness(
        digest=_digest(terms, proposal.reference, map(date.isoformat, proposal.more_dates)),
        subject=(terms.side, terms.commodity, plan.first_date),
        terms=digest_of(changed(terms, side=None, commodity=None, **dict.fromkeys(_TIMES))),
    )
