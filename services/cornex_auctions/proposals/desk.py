"""The commands that submit, amend, withdraw and decline a proposal."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.commands.daily_use import DailyUse
from cornex_auctions.domain.deadlines import just_after
from cornex_auctions.domain.proposals.amendment import amended
from cornex_auctions.domain.proposals.authorization import selections_due_at
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.capacity import Places
from cornex_auctions.domain.proposals.endings import DeclineGround, declined, withdrawn
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.submission import OnRecord, received
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.proposals import requests
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.authorizations import SELECTION_TIMER, selections_in_force
from cornex_auctions.proposals.consolidated_list import ConsolidatedList, ready_to_admit
from cornex_auctions.proposals.list_revisions import ListRevisions
from cornex_auctions.proposals.messages import as_seen_by, proposal_record
from cornex_auctions.proposals.proposal_book import ProposalBook, WrittenProposal
from cornex_auctions.proposals.sales_records import sales_under
from cornex_auctions.records.fields import EnumNumbers
from cornex_core.explanation import Explanation
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Outcome

_GROUNDS = EnumNumbers(DeclineGround, api.DeclineGround)


class ProposalDesk:
    def __init__(
        self,
        directory: AuctionDirectory,
        book: ProposalBook,
        the_list: ConsolidatedList,
        revisions: ListRevisions,
        daily_use: DailyUse,
    ) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list
        self._revisions = revisions
        self._daily_use = daily_use

    def submit(self, tx: Transaction, command: Command[api.SubmitProposalRequest]) -> api.Proposal:
        client, calendar = command.actor.member, self._directory.calendar()
        self._directory.check_admitted(client)
        new = [self.checked(tx, client, command.request, calendar, self.places(client, calendar), tx.now)]
        self.check_quotas(tx, client, new)
        return _answer(command.actor, self.accept(tx, client, new)[0])

    def places(self, client: str, calendar: AuctionCalendar) -> Places:
        return self._book.open.places(client, calendar)

    def checked(
        self,
        tx: Transaction,
        client: str,
        asked: api.SubmitProposalRequest,
        calendar: AuctionCalendar,
        places: Places,
        received_at: datetime,
    ) -> WrittenProposal:
        """Changes nothing but the `places`."""
        more_dates, reference = requests.more_dates(asked.more_dates), asked.reference
        draft = Proposal(
            client, requests.asked_terms(asked.terms, client, calendar), received_at, reference, more_dates
        )
        known = OnRecord(
            is_client=self._directory.is_client,
            open_proposals=self._book.open,
            sales_under=partial(sales_under, tx),
            same_reference=self._book.number_of(tx, client, reference) if reference else None,
            selected_by=selections_in_force(tx, client, reference, draft.clients) if draft.terms.shares else (),
        )
        proposal = received(draft, requests.handed_in(asked.documents), calendar, known, places)
        return ready_to_admit(Plan(proposal, calendar), received_at)

    def check_quotas(self, tx: Transaction, client: str, new: Sequence[WrittenProposal]) -> None:
        amounts = _amounts(new)
        self._book.open.check_room(client, len(new), amounts[Daily.PAPER_BYTES])
        self._daily_use.check(tx, client, amounts)

    def accept(self, tx: Transaction, client: str, new: Sequence[WrittenProposal]) -> list[Proposal]:
        self._daily_use.add(tx, client, _amounts(new))
        calendar, proposals = self._directory.calendar(), self._list.admit(tx, new)
        for each in proposals:
            if each.awaited_clients:
                tx.timers.set(SELECTION_TIMER, str(each.proposal_id), just_after(selections_due_at(each, calendar)))
        return proposals

    def amend(self, tx: Transaction, command: Command[api.AmendProposalRequest]) -> Outcome:
        return self._on_plan(tx, command, self._amend)

    def withdraw(self, tx: Transaction, command: Command[api.WithdrawProposalRequest]) -> Outcome:
        return self._on_plan(tx, command, self._withdraw)

    def decline(self, tx: Transaction, command: Command[api.DeclineProposalRequest]) -> Outcome:
        return self._on_plan(tx, command, self._decline)

    def _on_plan(
        self, tx: Transaction, command: Command[Any], apply: Callable[[Transaction, Command[Any], Plan], api.Proposal]
    ) -> Outcome:
        number, calendar = command.request.proposal_id, self._directory.calendar()
        return self._revisions.after_catching_up(
            tx, number, lambda: apply(tx, command, Plan(self._book.find(tx, number), calendar))
        )

    def _amend(self, tx: Transaction, command: Command[api.AmendProposalRequest], plan: Plan) -> api.Proposal:
        request, member, open_proposals = command.request, command.actor.member, self._book.open
        plan.proposal.check_acts_for_it(member)
        self._directory.check_admitted(member)
        changes, asked_from = requests.asked_changes(request), requests.from_date(request.from_date)
        result = amended(plan, changes, asked_from, tx.now, open_proposals, partial(sales_under, tx))
        size_bytes = proposal_record(result.proposal).ByteSize()
        if len(result.proposal.later_terms) > len(plan.proposal.later_terms) or changes.adds_text:
            open_proposals.check_room(member, 0, size_bytes - open_proposals.size_bytes(request.proposal_id))
        self._daily_use.take(tx, member, {Daily.AMENDMENTS: 1, Daily.PAPER_BYTES: size_bytes})
        proposal = self._list.revise(
            tx, result.proposal, Explanation("list_change.amended"), price_restated_from=result.price_restated_from
        )
        return _answer(command.actor, proposal, result.warning)

    def _withdraw(self, tx: Transaction, command: Command[api.WithdrawProposalRequest], plan: Plan) -> api.Proposal:
        member = command.actor.member
        plan.proposal.check_acts_for_it(member)
        ending, warning = withdrawn(plan, requests.from_date(command.request.from_date), tx.now)
        answer = _answer(command.actor, self._list.end(tx, ending), warning)
        self._daily_use.add(tx, member, {Daily.PAPER_BYTES: answer.ByteSize()})
        return answer

    def _decline(self, tx: Transaction, command: Command[api.DeclineProposalRequest], plan: Plan) -> api.Proposal:
        request = command.request
        ending = declined(plan, _GROUNDS.get(request.ground), request.reason, tx.now)
        return _answer(command.actor, self._list.end(tx, ending))


def _amounts(new: Sequence[WrittenProposal]) -> dict[Daily, int]:
    return {Daily.PROPOSALS: len(new), Daily.PAPER_BYTES: sum(each.record.ByteSize() for each in new)}


def _answer(caller: Caller, proposal: Proposal, warning: Explanation | None = None) -> api.Proposal:
    if warning:
        proposal = replace(proposal, warnings=(warning, *proposal.warnings))
    return as_seen_by(caller, proposal_record(proposal))
