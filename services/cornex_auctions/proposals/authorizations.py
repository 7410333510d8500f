"""The commands that select and recall an Authorized Client, and the record of each selection."""

from collections.abc import Collection
from functools import partial

from sqlalchemy import select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuthorizationChanged
from cornex_auctions.commands.pacing import Pacing
from cornex_auctions.domain.proposals.authorization import Selection, declined_if_awaited
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.consolidated_list import LISTED, ConsolidatedList
from cornex_auctions.proposals.list_revisions import ListRevisions
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.store import authorizations
from cornex_core.refusal import not_found
from cornex_core.text import required
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Outcome
from cornex_runtime.wire import changed, timestamp
from cornex_sentences import sentence

SELECTION_TIMER = "await_joint_clients"


def selections_topic(authorized_client: str, reference: str) -> tuple[str, str, str]:
    return "selections", authorized_client, reference


def selections_in_force(
    tx: Transaction, authorized_client: str, reference: str, clients: Collection[str]
) -> dict[str, api.Authorization]:
    """Those that any of these clients has made, by client."""
    columns = authorizations.c
    chosen = columns.authorized_client == authorized_client, columns.reference == reference
    query = select(columns.record).where(*chosen, columns.in_force, columns.client.in_(clients))
    return {each.client: each for each in (api.Authorization.FromString(row.record) for row in tx.rows(query))}


class Authorizations:
    def __init__(
        self,
        directory: AuctionDirectory,
        book: ProposalBook,
        the_list: ConsolidatedList,
        revisions: ListRevisions,
        pacing: Pacing,
    ) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list
        self._revisions = revisions
        self._pacing = pacing

    def select(self, tx: Transaction, command: Command[api.SelectAuthorizedClientRequest]) -> Outcome:
        number = self._book.number_of(tx, command.request.authorized_client, command.request.reference)
        return self._revisions.after_catching_up(tx, number or 0, partial(self._select, tx, command))

    def recall(self, tx: Transaction, command: Command[api.RecallAuthorizedClientRequest]) -> Outcome:
        number = self._book.number_of(tx, command.request.authorized_client, command.request.reference)
        return self._revisions.after_catching_up(tx, number or 0, partial(self._recall, tx, command))

    def _select(self, tx: Transaction, command: Command[api.SelectAuthorizedClientRequest]) -> api.Authorization:
        client, chosen = command.actor.member, command.request.authorized_client
        self._directory.check_admitted(client)
        selection = Selection(client, chosen, required(command.request.reference, "reference"))
        selection.check(self._directory.is_client)
        proposal = self._joint_proposal(tx, selection)
        if earlier := selections_in_force(tx, chosen, selection.reference, [client]).get(client):
            return _answer(earlier, selection, proposal)
        counted = selection.counted_in(proposal, self._directory.calendar(), tx.now) if proposal else None
        self._pacing.daily_use.take(tx, client, {Daily.SELECTIONS: 1})
        record = api.Authorization(
            authorization_id=tx.next_number("authorization"),
            client=client,
            authorized_client=chosen,
            reference=selection.reference,
            selected_at=timestamp(tx.now),
        )
        self._save(tx, record)
        if counted:
            self._list.revise(tx, counted, LISTED)
        return _answer(record, selection, proposal)

    def _recall(self, tx: Transaction, command: Command[api.RecallAuthorizedClientRequest]) -> api.Authorization:
        client, chosen, reference = command.actor.member, command.request.authorized_client, command.request.reference
        if not (record := selections_in_force(tx, chosen, reference, [client]).get(client)):
            raise not_found("UNKNOWN_AUTHORIZATION", client=client, authorized_client=chosen, reference=reference)
        selection = Selection(client, chosen, reference)
        proposal = self._joint_proposal(tx, selection)
        if proposal and (ending := selection.recalled_from(Plan(proposal, self._directory.calendar()), tx.now)):
            self._list.end(tx, ending)
        recalled = changed(record, recalled_at=timestamp(tx.now))
        self._save(tx, recalled)
        return _answer(recalled, selection, proposal)

    def time_ran_out(self, tx: Transaction, proposal_id: str) -> None:
        self._revisions.catch_up(tx, int(proposal_id))
        calendar = self._directory.calendar()
        plan = Plan(self._book.find(tx, int(proposal_id)), calendar)
        if ending := declined_if_awaited(plan, calendar.date_of(tx.now)):
            self._list.end(tx, ending)

    def _joint_proposal(self, tx: Transaction, selection: Selection) -> Proposal | None:
        """A proposal that does not name the client is none of its business, and is taken as not there."""
        if not (number := self._book.number_of(tx, selection.authorized_client, selection.reference)):
            return None
        proposal = self._book.find(tx, number)
        return proposal if selection.client in proposal.clients else None

    def _save(self, tx: Transaction, record: api.Authorization) -> None:
        tx.put(
            authorizations,
            authorization_id=record.authorization_id,
            client=record.client,
            authorized_client=record.authorized_client,
            reference=record.reference,
            in_force=not record.HasField("recalled_at"),
            record=record.SerializeToString(),
        )
        tx.emit(AuthorizationChanged(authorization=record))
        self._pacing.long_commands.note_change(selections_topic(record.authorized_client, record.reference))


def _answer(record: api.Authorization, selection: Selection, proposal: Proposal | None) -> api.Authorization:
    return record if proposal else changed(record, warnings=[sentence(selection.no_proposal_warning())])
