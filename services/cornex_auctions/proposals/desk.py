"""The commands that submit, amend, withdraw and decline a proposal."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.domain.deadlines import just_after
from cornex_auctions.domain.proposals.amendment import amended
from cornex_auctions.domain.proposals.authorization import selections_due_at
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.capacity import Places
from cornex_auctions.domain.proposals.endings import DeclineGround, declined, withdrawn
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.submission import OnRecord, received
from cornex_auctions.proposals import requests
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.authorizations import SELECTION_TIMER, selections_in_force
from cornex_auctions.proposals.consolidated_list import LISTED, ConsolidatedList
from cornex_auctions.proposals.messages import as_seen_by, proposal_record
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.proposals.unit_sales import sales_under
from cornex_auctions.records.fields import EnumNumbers
from cornex_core.explanation import Explanation
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

_GROUNDS = EnumNumbers(DeclineGround, api.DeclineGround)


class ProposalDesk:
    def __init__(self, directory: AuctionDirectory, book: ProposalBook, the_list: ConsolidatedList) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list

    def submit(self, tx: Transaction, command: Command[api.SubmitProposalRequest]) -> api.Proposal:
        client, calendar = command.actor.member, self._directory.calendar()
        self._directory.check_admitted(client)
        proposal = self.checked(tx, client, command.request, calendar, self.places(tx, client, calendar))
        return _answer(command.actor, self.accept(tx, [proposal])[0])

    def places(self, tx: Transaction, client: str, calendar: AuctionCalendar) -> Places:
        return Places(self._book.open(), calendar, client, calendar.date_of(tx.now))

    def checked(
        self, tx: Transaction, client: str, asked: api.SubmitProposalRequest, calendar: AuctionCalendar, places: Places
    ) -> Proposal:
        """Changes nothing but the `places`."""
        more_dates, reference = requests.more_dates(asked.more_dates), asked.reference
        draft = Proposal(client, requests.asked_terms(asked.terms, client, calendar), tx.now, reference, more_dates)
        known = OnRecord(
            is_client=self._directory.is_client,
            open_proposals=self._book.open(),
            sales_under=partial(sales_under, tx),
            same_reference=self._book.number_of(tx, client, reference) if reference else None,
            selected_by=selections_in_force(tx, client, reference) if draft.terms.shares else (),
        )
        return received(draft, requests.handed_in(asked.documents), calendar, known, places)

    def accept(self, tx: Transaction, checked: Sequence[Proposal]) -> list[Proposal]:
        calendar = self._directory.calendar()
        proposals = [replace(each, proposal_id=tx.next_number("proposal")) for each in checked]
        for each in proposals:
            if each.awaited_clients:
                tx.timers.set(SELECTION_TIMER, str(each.proposal_id), just_after(selections_due_at(each, calendar)))
        return self._list.revise(tx, proposals, LISTED)

    def amend(self, tx: Transaction, command: Command[api.AmendProposalRequest]) -> api.Proposal:
        request, member = command.request, command.actor.member
        plan = self._plan(tx, request.proposal_id)
        plan.proposal.check_acts_for_it(member)
        self._directory.check_admitted(member)
        changes, asked_from = requests.asked_changes(request), requests.from_date(request.from_date)
        result = amended(plan, changes, asked_from, tx.now, self._book.open(), partial(sales_under, tx))
        (proposal,) = self._list.revise(
            tx, [result.proposal], Explanation("list_change.amended"), price_restated_from=result.price_restated_from
        )
        return _answer(command.actor, proposal, result.warning)

    def withdraw(self, tx: Transaction, command: Command[api.WithdrawProposalRequest]) -> api.Proposal:
        plan = self._plan(tx, command.request.proposal_id)
        plan.proposal.check_acts_for_it(command.actor.member)
        ending, warning = withdrawn(plan, requests.from_date(command.request.from_date), tx.now)
        return _answer(command.actor, self._list.end(tx, ending), warning)

    def decline(self, tx: Transaction, command: Command[api.DeclineProposalRequest]) -> api.Proposal:
        request = command.request
        ending = declined(self._plan(tx, request.proposal_id), _GROUNDS.get(request.ground), request.reason, tx.now)
        return _answer(command.actor, self._list.end(tx, ending))

    def _plan(self, tx: Transaction, proposal_id: int) -> Plan:
        return Plan(self._book.find(tx, proposal_id), self._directory.calendar())


def _answer(caller: Caller, proposal: Proposal, warning: Explanation | None = None) -> api.Proposal:
    if warning:
        proposal = replace(proposal, warnings=(warning, *proposal.warnings))
    return as_seen_by(caller, proposal_record(proposal))
