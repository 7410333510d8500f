"""Stored proposals. Those with an auction still to come are in memory too."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import bindparam, select

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import ProposalChanged, ProposalSubmitted
from cornex_auctions.commands.long_commands import LongCommands
from cornex_auctions.domain.proposals.open_proposals import OpenProposals
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.proposals.messages import proposal_from, proposal_record, worded_proposal
from cornex_auctions.records.queries import stored_record
from cornex_auctions.store import joint_clients, proposals
from cornex_core.explanation import Quoted
from cornex_core.refusal import unknown
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_sentences import sentence

_BY_REFERENCE = (
    select(proposals.c.proposal_id)
    .where(proposals.c.client == bindparam("client"), proposals.c.reference == bindparam("reference"))
    .order_by(proposals.c.proposal_id)
    .limit(1)
)


def proposer_topic(client: str) -> tuple[str, str]:
    """For the proposals that a client has made."""
    return "proposer", client


def extract_topic(key: str) -> tuple[str, str]:
    """For what is offered and sold under a register extract."""
    return "extract", key


def load_open_proposals(date_of: Callable[[datetime], date], tx: Transaction) -> OpenProposals:
    loaded = OpenProposals(date_of)
    for (record,) in tx.rows(select(proposals.c.record).where(proposals.c.open).order_by(proposals.c.proposal_id)):
        loaded.put(proposal_from(api.Proposal.FromString(record)), len(record))
    return loaded


class WrittenProposal(NamedTuple):
    """A proposal with its stored and its published form, which an import makes ahead of its commit."""

    proposal: Proposal
    record: api.Proposal
    published: api.Proposal


def written(proposal: Proposal) -> WrittenProposal:
    record = proposal_record(proposal)
    return WrittenProposal(proposal, record, worded_proposal(record))


class ProposalBook:
    def __init__(self, open_proposals: Kept[OpenProposals], long_commands: LongCommands) -> None:
        self._open = open_proposals
        self._long_commands = long_commands

    @property
    def open(self) -> OpenProposals:
        return self._open.state

    def find(self, tx: Transaction, proposal_id: int) -> Proposal:
        if proposal := self._get(tx, proposal_id):
            return proposal
        raise unknown("proposal", proposal_id)

    def number_of(self, tx: Transaction, client: str, reference: str) -> int | None:
        """The number of the client's proposal that has this reference."""
        rows = tx.rows(_BY_REFERENCE, {"client": client, "reference": reference})
        return rows[0].proposal_id if rows else None

    def add(self, tx: Transaction, new: WrittenProposal, number: int, is_open: bool = True) -> Proposal:
        """Gives it its number."""
        proposal = replace(new.proposal, proposal_id=number)
        new.record.proposal_id = new.published.proposal_id = number
        self._store(tx, proposal, new.record, is_open)
        for client in proposal.terms.shares:
            tx.add(joint_clients, client=client, proposal_id=number)
        tx.emit(ProposalSubmitted(proposal=new.published))
        return proposal

    def save(self, tx: Transaction, proposal: Proposal, is_open: bool) -> None:
        if not (before := self._get(tx, proposal.proposal_id)):
            self.add(tx, written(proposal), proposal.proposal_id, is_open)
        elif not before.reads_as(proposal) or is_open != bool(self.open.get(proposal.proposal_id)):
            record = proposal_record(proposal)
            self._store(tx, proposal, record, is_open)
            if not _worded(before).reads_as(_worded(proposal)):
                tx.emit(ProposalChanged(proposal=worded_proposal(record)))

    def _store(self, tx: Transaction, proposal: Proposal, record: api.Proposal, is_open: bool) -> None:
        stored = record.SerializeToString()
        tx.put(
            proposals,
            proposal_id=proposal.proposal_id,
            client=proposal.client,
            reference=proposal.reference or None,
            folded_reference=proposal.reference.casefold() or None,
            open=is_open,
            record=stored,
        )
        if is_open:
            self.open.put(proposal, len(stored))
        else:
            self.open.remove(proposal.proposal_id)
        extracts = (extract_topic(each.key) for each in proposal.extracts.values())
        self._long_commands.note_change(proposer_topic(proposal.client), *extracts)

    def _get(self, tx: Transaction, proposal_id: int) -> Proposal | None:
        if proposal := self.open.get(proposal_id):
            return proposal
        record = stored_record(tx, proposals, api.Proposal, proposal_id)
        return proposal_from(record) if record else None


def _worded(proposal: Proposal) -> Proposal:
    """A warning that was stored as text is no news when it gets its typed form."""
    return replace(proposal, warnings=tuple(Quoted(sentence(each)) for each in proposal.warnings))
