"""Stored proposals. Those with an auction still to come are in memory, and are replaced whole."""

from cornex.api.auctions.v1.auctions_pb2 import PROPOSAL_STATUS_ACCEPTED, Proposal
from cornex.api.auctions.v1.events_pb2 import ProposalChanged, ProposalSubmitted
from cornex_auctions.store import joint_clients, proposals
from cornex_core.refusal import unknown
from cornex_core.refusal_text import denied
from cornex_reference.auction_terms import extracts_of, shares_of
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed


def clients_of(proposal: Proposal) -> list[str]:
    return list(shares_of(proposal.terms, proposal.client))


def as_seen_by(caller: Caller, proposal: Proposal) -> Proposal:
    """What a client holds in a register of units is not for the others, except the one that filed its document.

    What it has sold under that document, maybe through other proposals, is for itself alone.
    """
    return changed(
        proposal,
        documents=[each for each in proposal.documents if caller.sees(proposal.client, each.client)],
        units_sold=[each for each in proposal.units_sold if caller.sees(each.client)],
    )


class ProposalBook:
    def load(self, tx: Transaction) -> None:
        self._open = {each.proposal_id: each for each in tx.records(proposals, Proposal, proposals.c.open)}
        for proposal in self._open.values():
            proposal.status = proposal.status or PROPOSAL_STATUS_ACCEPTED

    def open(self) -> list[Proposal]:
        return list(self._open.values())

    def open_under(self, extract_key: str) -> list[Proposal]:
        """Those that sell under this register extract."""
        return [each for each in self.open() if any(its.key == extract_key for its in extracts_of(each).values())]

    def find(self, tx: Transaction, proposal_id: int) -> Proposal:
        if proposal := self._open.get(proposal_id) or tx.record(proposals, Proposal, proposal_id):
            return proposal
        raise unknown("proposal", proposal_id)

    def find_own(self, tx: Transaction, member: str, proposal_id: int) -> Proposal:
        proposal = self.find(tx, proposal_id)
        if member not in clients_of(proposal):
            raise unknown("proposal", proposal_id)
        if member != proposal.client:
            message = f"Only the Authorized Client, {proposal.client}, may amend or withdraw proposal {proposal_id}."
            raise denied("NOT_THE_CLIENT", message, "NAMEX 1")
        return proposal

    def by_reference(self, tx: Transaction, client: str, reference: str) -> Proposal | None:
        found = tx.records(proposals, Proposal, proposals.c.client == client, proposals.c.reference == reference)
        return found[0] if found else None

    def save(self, tx: Transaction, proposal: Proposal, is_open: bool) -> None:
        before = self._open.get(proposal.proposal_id) or tx.record(proposals, Proposal, proposal.proposal_id)
        if before == proposal and is_open == (proposal.proposal_id in self._open):
            return
        tx.put(
            proposals,
            proposal_id=proposal.proposal_id,
            client=proposal.client,
            reference=proposal.reference or None,
            open=is_open,
            record=proposal.SerializeToString(),
        )
        if is_open:
            self._open[proposal.proposal_id] = proposal
        else:
            self._open.pop(proposal.proposal_id, None)
        if not before:
            for share in proposal.terms.shares:
                tx.add(joint_clients, client=share.client, proposal_id=proposal.proposal_id)
            tx.emit(ProposalSubmitted(proposal=proposal))
        elif before != proposal:
            tx.emit(ProposalChanged(proposal=proposal))
