"""The commands that select and recall an Authorized Client, and the record of each selection."""

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuthorizationChanged
from cornex_auctions.domain.proposals.authorization import Selection, declined_if_awaited
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.consolidated_list import LISTED, ConsolidatedList
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.store import authorizations
from cornex_core.refusal import not_found
from cornex_core.text import required
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp
from cornex_sentences import sentence

SELECTION_TIMER = "await_joint_clients"


def selections_in_force(tx: Transaction, authorized_client: str, reference: str) -> dict[str, api.Authorization]:
    """By the client that made each."""
    columns = authorizations.c
    conditions = columns.authorized_client == authorized_client, columns.reference == reference, columns.in_force
    return {each.client: each for each in tx.records(authorizations, api.Authorization, *conditions)}


class Authorizations:
    def __init__(self, directory: AuctionDirectory, book: ProposalBook, the_list: ConsolidatedList) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list

    def select(self, tx: Transaction, command: Command[api.SelectAuthorizedClientRequest]) -> api.Authorization:
        client, chosen = command.actor.member, command.request.authorized_client
        self._directory.check_admitted(client)
        selection = Selection(client, chosen, required(command.request.reference, "reference"))
        selection.check(self._directory.is_client)
        proposal = self._joint_proposal(tx, selection)
        if earlier := selections_in_force(tx, chosen, selection.reference).get(client):
            return _answer(earlier, selection, proposal)
        counted = selection.counted_in(proposal, self._directory.calendar(), tx.now) if proposal else None
        record = api.Authorization(
            authorization_id=tx.next_number("authorization"),
            client=client,
            authorized_client=chosen,
            reference=selection.reference,
            selected_at=timestamp(tx.now),
        )
        _save(tx, record)
        if counted:
            self._list.revise(tx, [counted], LISTED)
        return _answer(record, selection, proposal)

    def recall(self, tx: Transaction, command: Command[api.RecallAuthorizedClientRequest]) -> api.Authorization:
        client, chosen, reference = command.actor.member, command.request.authorized_client, command.request.reference
        if not (record := selections_in_force(tx, chosen, reference).get(client)):
            raise not_found("UNKNOWN_AUTHORIZATION", client=client, authorized_client=chosen, reference=reference)
        selection = Selection(client, chosen, reference)
        proposal = self._joint_proposal(tx, selection)
        if proposal and (ending := selection.recalled_from(Plan(proposal, self._directory.calendar()), tx.now)):
            self._list.end(tx, ending)
        recalled = changed(record, recalled_at=timestamp(tx.now))
        _save(tx, recalled)
        return _answer(recalled, selection, proposal)

    def time_ran_out(self, tx: Transaction, proposal_id: str) -> None:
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


def _answer(record: api.Authorization, selection: Selection, proposal: Proposal | None) -> api.Authorization:
    return record if proposal else changed(record, warnings=[sentence(selection.no_proposal_warning())])


def _save(tx: Transaction, record: api.Authorization) -> None:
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
