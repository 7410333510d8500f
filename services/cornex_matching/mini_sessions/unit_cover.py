"""Lets no session offer more units than are left under its seller's register extract (NAMEX 3.1.1).

The auctions service takes such sessions off the List as it hears of sales. Matching counts too, because that service
may be behind, and because two sessions of one day can share an extract.
"""

from collections import defaultdict
from datetime import datetime
from fractions import Fraction

from sqlalchemy import select

from cornex.api.auctions.v1.auctions_pb2 import Proposal
from cornex.api.auctions.v1.events_pb2 import ProposalChanged, ProposalSubmitted
from cornex.api.matching.v1.mini_session_pb2 import MINI_SESSION_STATUS_OPEN, Agreement
from cornex_core.auction_terms import Extract
from cornex_matching.mini_sessions.sessions import Session, Sessions
from cornex_matching.store import unit_proposals, unit_sales
from cornex_reference.auction_terms import extracts_of
from cornex_runtime.commit.transaction import Transaction


def proposal_changed(tx: Transaction, event: ProposalSubmitted | ProposalChanged, _: datetime) -> None:
    if extracts_of(proposal := event.proposal):
        tx.put(unit_proposals, proposal_id=proposal.proposal_id, record=proposal.SerializeToString())


def count_sale(tx: Transaction, session: Session, agreement: Agreement) -> None:
    if extract := _extracts(tx, session).get(agreement.client):
        tx.add(unit_sales, agreement_id=agreement.agreement_id, extract=extract.key, units=agreement.quantity)


def forget_sale(tx: Transaction, agreement: Agreement) -> None:
    tx.delete(unit_sales, agreement.agreement_id)


def is_covered(tx: Transaction, sessions: Sessions, opening: Session) -> bool:
    """What the open sessions offer may all be sold, so it counts."""
    if not (extracts := _extracts(tx, opening)):
        return True
    offered: dict[str, Fraction] = defaultdict(Fraction)
    for session in sessions.in_order():
        if session is opening or session.record.status == MINI_SESSION_STATUS_OPEN:
            for client, extract in _extracts(tx, session).items():
                offered[extract.key] += session.rules.shares[client] * session.rules.lot_size
    return all(offered[extract.key] <= extract.units - _sold(tx, extract) for extract in extracts.values())


def _sold(tx: Transaction, extract: Extract) -> Fraction:
    """The greater count stands: either service may know of a sale that the other has not counted."""
    sales = tx.rows(select(unit_sales.c.units).where(unit_sales.c.extract == extract.key))
    return max(extract.sold, sum((Fraction(sale.units) for sale in sales), Fraction(0)))


def _extracts(tx: Transaction, session: Session) -> dict[str, Extract]:
    return extracts_of(tx.record(unit_proposals, Proposal, session.record.proposal_id) or Proposal())
