"""Choosing and recalling the Authorized Client of a joint auction."""

from datetime import date, datetime, time

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuthorizationChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.proposals.checks import Checks
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook, clients_of
from cornex_auctions.store import authorizations
from cornex_core.refusal import Code
from cornex_core.refusal_text import against_rules, invalid, worded
from cornex_core.text import required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import MICROSECOND, changed, moment, timestamp

SELECTION_TIMER = "await_joint_clients"


class Authorizations:
    def __init__(
        self, directory: Directory, book: ProposalBook, checks: Checks, consolidated_list: ConsolidatedList, due: time
    ) -> None:
        self._directory = directory
        self._book = book
        self._checks = checks
        self._list = consolidated_list
        self._due = due

    def awaited_clients(self, tx: Transaction, proposal: api.Proposal) -> list[str]:
        """The others must all have chosen the proposer by 15:00 of the day that its proposal arrives (NAMEX 3.1.6)."""
        selected = _in_force(tx, proposal.client, proposal.reference)
        awaited = [client for client in clients_of(proposal) if client != proposal.client and client not in selected]
        if awaited and tx.now > self._deadline(proposal):
            message = f"{self._missed_text(proposal, awaited)} Submit it again once they have, or tomorrow."
            raise against_rules("DEADLINE_MISSED", message, "NAMEX 3.1.6")
        return awaited

    def set_deadline(self, tx: Transaction, proposal: api.Proposal) -> None:
        """As with every deadline, its own instant is still in time."""
        tx.timers.set(SELECTION_TIMER, str(proposal.proposal_id), self._deadline(proposal) + MICROSECOND)

    def decline_if_awaited(self, tx: Transaction, proposal_id: str) -> None:
        proposal = self._book.find(tx, int(proposal_id))
        if proposal.awaited_clients and Plan(self._directory, proposal).next_date(date.min):
            reason = f"{self._missed_text(proposal, list(proposal.awaited_clients))} (NAMEX 3.1.6)"
            today = self._directory.schedule.date_of(tx.now)
            self._list.end(tx, proposal, today, api.PROPOSAL_STATUS_DECLINED, reason, "A proposal was declined")

    def _deadline(self, proposal: api.Proposal) -> datetime:
        schedule = self._directory.schedule
        return schedule.at(schedule.date_of(moment(proposal.submitted_at)), self._due)

    def _missed_text(self, proposal: api.Proposal, awaited: list[str]) -> str:
        deadline = self._directory.schedule.text(self._deadline(proposal))
        return f"By {deadline}, {', '.join(awaited)} had not selected {proposal.client} as the Authorized Client."

    def select(self, tx: Transaction, client: str, request: api.SelectAuthorizedClientRequest) -> api.Authorization:
        self._directory.check_admitted(client, ADMISSION_AUCTION_CLIENT)
        chosen, reference = request.authorized_client, required(request.reference, "reference")
        self._checks.is_client(chosen)
        if chosen == client:
            raise invalid("BAD_CLIENT", "The Authorized Client does not select itself; the other clients do.")
        proposal = self._joint_proposal(tx, client, chosen, reference)
        if earlier := _in_force(tx, chosen, reference).get(client):
            return _answer(earlier, proposal)
        if proposal and tx.now > self._deadline(proposal):
            deadline = self._directory.schedule.text(self._deadline(proposal))
            message = f"Selections for proposal {proposal.proposal_id} were due by {deadline}."
            raise against_rules("DEADLINE_MISSED", message, "NAMEX 3.1.6")
        if proposal and client not in proposal.awaited_clients:
            raise against_rules("ALREADY_RECALLED", f"{client} has left proposal {proposal.proposal_id} for good.")

        authorization = api.Authorization(
            authorization_id=tx.next_number("authorization"),
            client=client,
            authorized_client=chosen,
            reference=reference,
            selected_at=timestamp(tx.now),
        )
        _save(tx, authorization)
        if proposal:
            proposal = changed(proposal, awaited_clients=[each for each in proposal.awaited_clients if each != client])
            if not proposal.awaited_clients and proposal.status == api.PROPOSAL_STATUS_AWAITING_CLIENTS:
                proposal.status = api.PROPOSAL_STATUS_ACCEPTED
            self._list.revise(tx, [proposal], "Auctions were listed")
        return _answer(authorization, proposal)

    def recall(self, tx: Transaction, client: str, request: api.RecallAuthorizedClientRequest) -> api.Authorization:
        """Any client of a joint proposal for several dates may end it from the next day on (NAMEX 3.1.10)."""
        chosen, reference = request.authorized_client, request.reference
        if not (authorization := _in_force(tx, chosen, reference).get(client)):
            message = f"{client} has not selected {chosen!r} for the reference {reference!r}."
            raise worded(Code.NOT_FOUND, "UNKNOWN_AUTHORIZATION", message)
        tomorrow = self._directory.schedule.date_of(tx.now) + ONE_DAY
        proposal = self._joint_proposal(tx, client, chosen, reference)
        if proposal and Plan(self._directory, proposal).next_date(tomorrow):
            if not (proposal.terms.series or proposal.more_dates):
                message = f"Proposal {proposal.proposal_id} is for one date; only {chosen} can withdraw it."
                raise against_rules("NOT_ALLOWED", message, "NAMEX 3.1.10")
            reason = f"{client} recalled the Authorized Client (NAMEX 3.1.10)"
            self._list.end(tx, proposal, tomorrow, api.PROPOSAL_STATUS_RECALLED, reason, "A joint proposal ended")
        authorization.recalled_at.FromDatetime(tx.now)
        _save(tx, authorization)
        return _answer(authorization, proposal)

    def _joint_proposal(self, tx: Transaction, client: str, proposer: str, reference: str) -> api.Proposal | None:
        """A proposal that does not name the client is none of its business, and is taken as not there."""
        proposal = self._book.by_reference(tx, proposer, reference)
        return proposal if proposal and client in clients_of(proposal) else None


def _answer(authorization: api.Authorization, proposal: api.Proposal | None) -> api.Authorization:
    """A selection may come before its proposal, so a mistyped reference can only be warned of."""
    warning = (
        f"So far {authorization.authorized_client} has filed no proposal with the reference "
        f"{authorization.reference!r} that names {authorization.client}."
    )
    return changed(authorization, warnings=[] if proposal else [warning])


def _in_force(tx: Transaction, authorized_client: str, reference: str) -> dict[str, api.Authorization]:
    columns = authorizations.c
    conditions = columns.authorized_client == authorized_client, columns.reference == reference, columns.in_force
    return {each.client: each for each in tx.records(authorizations, api.Authorization, *conditions)}


def _save(tx: Transaction, authorization: api.Authorization) -> None:
    tx.put(
        authorizations,
        authorization_id=authorization.authorization_id,
        client=authorization.client,
        authorized_client=authorization.authorized_client,
        reference=authorization.reference,
        in_force=not authorization.HasField("recalled_at"),
        record=authorization.SerializeToString(),
    )
    tx.emit(AuthorizationChanged(authorization=authorization))
