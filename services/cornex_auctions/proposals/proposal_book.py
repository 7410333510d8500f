"""Stored proposals. Those with an auction still to come are in memory too."""

from dataclasses import replace

from sqlalchemy import select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import ProposalChanged, ProposalSubmitted
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.proposals.messages import proposal_from, proposal_record, worded_proposal
from cornex_auctions.store import joint_clients, proposals
from cornex_core.explanation import Quoted
from cornex_core.refusal import unknown
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_sentences import sentence


def load_open_proposals(tx: Transaction) -> dict[int, Proposal]:
    return {each.proposal_id: proposal_from(each) for each in tx.records(proposals, api.Proposal, proposals.c.open)}


class ProposalBook:
    def __init__(self, open_proposals: Kept[dict[int, Proposal]]) -> None:
        self._open = open_proposals

    def open(self) -> list[Proposal]:
        return list(self._open.state.values())

    def has_open(self) -> bool:
        return bool(self._open.state)

    def find(self, tx: Transaction, proposal_id: int) -> Proposal:
        if proposal := self._get(tx, proposal_id):
            return proposal
        raise unknown("proposal", proposal_id)

    def number_of(self, tx: Transaction, client: str, reference: str) -> int | None:
        """The number of the client's proposal that has this reference."""
        own = proposals.c.client == client, proposals.c.reference == reference
        row = tx.row(select(proposals.c.proposal_id).where(*own).order_by(proposals.c.proposal_id))
        return row.proposal_id if row else None

    def save(self, tx: Transaction, proposal: Proposal, is_open: bool) -> None:
        before = self._get(tx, proposal.proposal_id)
        if before and before.reads_as(proposal) and is_open == (proposal.proposal_id in self._open.state):
            return
        record = proposal_record(proposal)
        tx.put(
            proposals,
            proposal_id=proposal.proposal_id,
            client=proposal.client,
            reference=proposal.reference or None,
            open=is_open,
            record=record.SerializeToString(),
        )
        if is_open:
            self._open.state[proposal.proposal_id] = proposal
        else:
            self._open.state.pop(proposal.proposal_id, None)
        if not before:
            for client in proposal.terms.shares:
                tx.add(joint_clients, client=client, proposal_id=proposal.proposal_id)
            tx.emit(ProposalSubmitted(proposal=worded_proposal(record)))
        elif not _worded(before).reads_as(_worded(proposal)):
            tx.emit(ProposalChanged(proposal=worded_proposal(record)))

    def _get(self, tx: Transaction, proposal_id: int) -> Proposal | None:
        if proposal := self._open.state.get(proposal_id):
            return proposal
        record = tx.record(proposals, api.Proposal, proposal_id)
        return proposal_from(record) if record else None


def _worded(proposal: Proposal) -> Proposal:
    """A warning that was stored as text is no news when it gets its typed form."""
    return replace(proposal, warnings=tuple(Quoted(sentence(each)) for each in proposal.warnings))
