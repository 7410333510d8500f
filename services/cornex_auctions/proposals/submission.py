"""Receiving a proposal, and the exchange's own reasons to end one."""

from collections.abc import Sequence
from datetime import date, datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.domain.deadlines import check_by_end_of
from cornex_auctions.proposals.authorizations import Authorizations
from cornex_auctions.proposals.checks import Checks, parse_dates
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.places import Places
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook, clients_of
from cornex_auctions.proposals.unit_sales import with_units_sold
from cornex_core.refusal import Code, concerning
from cornex_core.refusal_text import against_rules, invalid, worded
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, timestamp


class Submission:
    def __init__(
        self,
        directory: Directory,
        book: ProposalBook,
        checks: Checks,
        consolidated_list: ConsolidatedList,
        authorizations: Authorizations,
        min_participants: int,
    ) -> None:
        self._directory = directory
        self._book = book
        self._checks = checks
        self._list = consolidated_list
        self._authorizations = authorizations
        self._min_participants = min_participants

    def submit(self, tx: Transaction, client: str, request: api.SubmitProposalRequest) -> api.Proposal:
        self._directory.check_admitted(client, ADMISSION_AUCTION_CLIENT)
        return self.accept(tx, [self.checked(tx, self.draft(tx, client, request), self.places(tx, client))])[0]

    def places(self, tx: Transaction, client: str) -> Places:
        return self._checks.places(client, self._directory.schedule.date_of(tx.now))

    def draft(self, tx: Transaction, client: str, request: api.SubmitProposalRequest) -> api.Proposal:
        """What is asked for, with the defaults filled in."""
        with concerning("more dates"):
            more_dates = parse_dates(request.more_dates)
        proposal = api.Proposal(
            client=client,
            terms=request.terms,
            submitted_at=timestamp(tx.now),
            status=api.PROPOSAL_STATUS_ACCEPTED,
            reference=request.reference or None,
            more_dates=[day.isoformat() for day in more_dates],
            documents=request.documents,
        )
        terms = proposal.terms
        if not terms.HasField("min_participants"):
            terms.min_participants = self._min_participants
        if not terms.series:
            terms.ClearField("series")
        return proposal

    def checked(self, tx: Transaction, draft: api.Proposal, places: Places) -> api.Proposal:
        """Changes nothing but the `places`."""
        proposal, terms = changed(draft, documents=None), draft.terms
        self._checks.terms(terms, proposal.client)
        self._check_reference(tx, proposal)
        first, *later = Plan(self._directory, proposal).stated_dates
        with concerning("more dates"):
            if later and terms.series:
                raise invalid("BAD_DATE", "A series is held on every business day, so it takes no further dates.")
            if later and later[0] <= first:
                raise invalid("BAD_DATE", f"The further date {later[0]} must come after the first auction's, {first}.")
        for day in (first, *later):
            with concerning("date" if day == first else "more dates"):
                self._checks.new_date(tx.now, day, terms)
        for share in terms.shares:
            self._checks.is_client(share.client)
        proposal.documents.extend(self._checks.documents(tx.now, proposal, draft.documents))
        proposal = with_units_sold(tx, proposal)
        self._checks.units(proposal, terms)
        self._checks.units_at_one_time(proposal, first)
        if awaited := self._authorizations.awaited_clients(tx, proposal):
            proposal = changed(proposal, awaited_clients=awaited, status=api.PROPOSAL_STATUS_AWAITING_CLIENTS)
        places.take(proposal, first)
        return proposal

    def accept(self, tx: Transaction, checked: Sequence[api.Proposal]) -> list[api.Proposal]:
        proposals = [changed(each, proposal_id=tx.next_number("proposal")) for each in checked]
        for proposal in proposals:
            if proposal.awaited_clients:
                self._authorizations.set_deadline(tx, proposal)
        return self._list.revise(tx, proposals, "Auctions were listed")

    def _check_reference(self, tx: Transaction, proposal: api.Proposal) -> None:
        """The client numbers its own proposals (NAMEX 3.1.1)."""
        if proposal.terms.shares:
            with concerning("reference"):
                required(proposal.reference, "reference, by which the other clients select the Authorized Client,")
        if proposal.reference and (other := self._book.by_reference(tx, proposal.client, proposal.reference)):
            message = f"Proposal {other.proposal_id} has the reference {proposal.reference!r}; choose another."
            raise worded(Code.ALREADY_EXISTS, "REFERENCE_EXISTS", message, "NAMEX 3.1.1")

    def decline(self, tx: Transaction, request: api.DeclineProposalRequest) -> api.Proposal:
        proposal, schedule = self._book.find(tx, request.proposal_id), self._directory.schedule
        reason, tomorrow = required(request.reason, "reason"), schedule.date_of(tx.now) + ONE_DAY
        plan = Plan(self._directory, proposal)
        if not plan.next_date(tomorrow):
            raise against_rules("NO_AUCTIONS_LEFT", f"Proposal {proposal.proposal_id} has no auction after today.")
        if request.ground == api.DECLINE_GROUND_CAPACITY:
            reason = f"No capacity (NAMEX 3.1.6): {reason}"
        elif request.ground == api.DECLINE_GROUND_NON_BUSINESS_DAY:
            if plan.is_series or all(map(schedule.calendar.is_business_day, plan.dates(tomorrow, date.max))):
                message = f"Proposal {proposal.proposal_id} has no auction on a day off."
                raise against_rules("NO_DAY_OFF", message, "NAMEX 3.1.7")
            received_at = max(moment(proposal.submitted_at), moment(proposal.dates_amended_at))
            check_by_end_of(schedule, tx.now, schedule.date_of(received_at) + ONE_DAY, "The answer", "NAMEX 3.1.7")
            reason = f"Not a business day (NAMEX 3.1.7): {reason}"
        else:
            raise invalid("BAD_GROUND", "The ground must be capacity or non_business_day.")
        return self._list.end(tx, proposal, tomorrow, api.PROPOSAL_STATUS_DECLINED, reason, "A proposal was declined")

    def member_changed(self, tx: Transaction, event: MemberChanged, at: datetime) -> None:
        """A suspension may be lifted in time, so only the loss of the admission ends a client's proposals."""
        member, tomorrow = event.member, self._directory.schedule.date_of(at) + ONE_DAY
        if ADMISSION_AUCTION_CLIENT in member.admissions:
            return
        for proposal in self._book.open():
            if member.code in clients_of(proposal) and Plan(self._directory, proposal).next_date(tomorrow):
                reason = f"{member.code} is no longer an auction client"
                self._list.end(
                    tx, proposal, tomorrow, api.PROPOSAL_STATUS_CANCELLED, reason, "A proposal was cancelled"
                )
