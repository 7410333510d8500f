"""The import of a client's proposals."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import ClassVar

from google.protobuf.timestamp_pb2 import Timestamp
from sqlalchemy import select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.imported_rows import ImportedRows, Likeness, RecordKind, digest_of
from cornex_auctions.proposals.submission import Submission
from cornex_auctions.store import proposals
from cornex_core.refusal import Code, Refusal
from cornex_core.refusal_text import worded
from cornex_core.text import parse_date, parse_time_of_day
from cornex_core.unusual import needs_confirmation
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import, filled
from cornex_runtime.wire import changed, enum_words, moment, timestamp

_ENDED = (
    api.PROPOSAL_STATUS_WITHDRAWN,
    api.PROPOSAL_STATUS_DECLINED,
    api.PROPOSAL_STATUS_RECALLED,
    api.PROPOSAL_STATUS_CANCELLED,
)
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
        self, tx: Transaction, client: str, directory: Directory, submission: Submission, confirmed: bool
    ) -> None:
        super().__init__(tx)
        directory.check_admitted(client, ADMISSION_AUCTION_CLIENT)
        self._client = client
        self._schedule = directory.schedule
        self._submission = submission
        self._places = submission.places(tx, client)
        self._commodity_codes = Codes(directory.commodities)
        # Only clients, so that no answer tells which other members exist.
        clients = (code for code, each in directory.members.items() if ADMISSION_AUCTION_CLIENT in each.admissions)
        self._client_codes = Codes(clients)
        self._confirmed = confirmed
        kind = RecordKind(proposals, api.Proposal, self._stands, proposals.c.open, self._likeness)
        self._imported = ImportedRows(tx, client, kind)
        own = select(proposals.c.reference, proposals.c.proposal_id).where(proposals.c.client == client)
        self._references = {row.reference.casefold(): row.proposal_id for row in tx.rows(own) if row.reference}
        self._new: list[tuple[str, api.Proposal]] = []

    def survey(self, rows: Sequence[api.ProposalRow]) -> None:
        digests = []
        for row in rows:
            with suppress(Refusal):  # The check reports it.
                digests.append(_digest(self._draft(row)))
        references = {row.reference.casefold() for row in rows} & self._references.keys()
        self._imported.compare(digests, named=[self._references[each] for each in references])

    def check(self, row: api.ProposalRow) -> bool:
        if reference := row.reference.casefold():
            self._check_first(reference, f"the reference {row.reference!r}", "reference")
        draft = self._draft(row)
        digest = _digest(draft)
        if self._imported.match(digest):
            return False
        if reference in self._references:
            self._check_same(self._references[reference], digest)
            return False
        self._new.append((digest, self._submission.checked(self._tx, draft, self._places)))
        if not (reference or self._confirmed) and (earlier := self._imported.corrected_by(self._likeness(draft))):
            raise self._doubled(earlier)
        return True

    def _doubled(self, earlier: api.Proposal) -> Refusal:
        terms, day = earlier.terms, self._first_date(earlier)
        return needs_confirmation(
            f"Proposal {earlier.proposal_id}, of {terms.lots} lots of {terms.commodity} at {terms.opening_price} on "
            f"{day}, came from a row like this one, which the file no longer has",
            "To correct it, amend or withdraw it first; as it is, this row would make a second auction",
        )

    def apply(self) -> None:
        accepted = self._submission.accept(self._tx, [proposal for _, proposal in self._new])
        for (digest, _), proposal in zip(self._new, accepted, strict=True):
            self._imported.add(digest, proposal.proposal_id)

    def _draft(self, row: api.ProposalRow) -> api.Proposal:
        return self._submission.draft(self._tx, self._client, self._request(row))

    def _request(self, row: api.ProposalRow) -> api.SubmitProposalRequest:
        day = parse_date(row.date, "date")

        def at(field: str) -> Timestamp | None:
            if not (text := getattr(row, field)) and field.startswith("improvement"):
                return None
            return timestamp(self._schedule.at(day, parse_time_of_day(text, field.replace("_", " "))))

        terms = changed(
            api.AuctionTerms(**filled(row, *api.AuctionTerms.DESCRIPTOR.fields_by_name)),
            commodity=self._commodity_codes(row.commodity, "commodity"),
            shares=[changed(each, client=self._client_codes(each.client, "shares")) for each in row.shares],
            **{name: at(field) for name, field in _TIMES.items()},
        )
        request = api.SubmitProposalRequest(terms=terms, reference=row.reference, more_dates=row.more_dates)
        if filled(row, "document_number", "document_date", "document_units"):
            request.documents.add(
                number=row.document_number, issued_on=row.document_date, units=row.document_units or None
            )
        return request

    def _stands(self, proposal: api.Proposal) -> bool:
        """One that was ended from a later date keeps its first auctions, which must not be proposed twice."""
        return proposal.status not in _ENDED or proposal.ended_from > self._first_date(proposal).isoformat()

    def _first_date(self, proposal: api.Proposal) -> date:
        return self._schedule.date_of(moment(proposal.terms.starts_at))

    def _likeness(self, proposal: api.Proposal) -> Likeness:
        terms = proposal.terms
        rest = changed(terms, side=None, commodity=None, **dict.fromkeys(_TIMES))
        return Likeness(_digest(proposal), (terms.side, terms.commodity, self._first_date(proposal)), digest_of(rest))

    def _check_same(self, proposal_id: int, digest: str) -> None:
        """A reference is used once (NAMEX 3.1.1), so the row must be the proposal that has it."""
        other = self._tx.record(proposals, api.Proposal, proposal_id)
        assert other
        if not self._stands(other):
            status = enum_words(api.ProposalStatus.DESCRIPTOR, other.status)
            rest = f"was {status}; delete the row, or to propose it again give it a new reference"
        elif _digest(other) != digest:
            rest = "other terms; amend that proposal, or give the row a new reference"
        else:
            return
        message = f"Proposal {proposal_id} has the reference {other.reference!r} and {rest}."
        raise worded(Code.ALREADY_EXISTS, "REFERENCE_EXISTS", message, "NAMEX 3.1.1")


def _digest(proposal: api.Proposal) -> str:
    """Of what is auctioned and when. A fresher document from the register does not make it another proposal."""
    return digest_of(api.Proposal(**filled(proposal, "terms", "reference", "more_dates")))
