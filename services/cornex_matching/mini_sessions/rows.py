"""Reads and writes the rows of mini sessions, on the writer."""

from dataclasses import dataclass
from fractions import Fraction

from sqlalchemy import exists, select

from cornex.api.auctions.v1.auctions_pb2 import Proposal, SeriesResult
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.auction_terms import Extract
from cornex_matching.domain.mini_sessions.records import MiniSession
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.mini_sessions.messages import session_from, session_record
from cornex_matching.store import agreements, auction_orders, mini_sessions, series_results, unit_proposals, unit_sales
from cornex_reference.auction_terms import extracts_of, series_result_from
from cornex_runtime.commit.transaction import Transaction


def load_sessions(tx: Transaction) -> RunningSessions:
    has_orders = exists().where(auction_orders.c.auction_id == mini_sessions.c.auction_id)
    traded = tx.rows(select(mini_sessions.c.auction_id).where(~mini_sessions.c.closed, has_orders))
    sessions, placed, with_orders = [], [], {row.auction_id for row in traded}
    for record in tx.records(mini_sessions, api.MiniSession, ~mini_sessions.c.closed):
        of_auction = auction_orders.c.auction_id == record.auction_id
        orders = tx.records(auction_orders, api.AuctionOrder, of_auction) if record.auction_id in with_orders else []
        sessions.append(session_from(record, orders))
        placed += [(record.auction_id, order.member) for order in orders]
    results = {
        row.proposal_id: series_result_from(SeriesResult.FromString(row.record))
        for row in tx.rows(series_results.select())
    }
    return RunningSessions(sessions, results, placed)


def save_session(tx: Transaction, session: MiniSession) -> api.MiniSession:
    record = session_record(session)
    tx.put(mini_sessions, auction_id=session.auction_id, closed=session.is_closed, record=record.SerializeToString())
    return record


def save_agreement(tx: Transaction, record: api.Agreement) -> None:
    found_by = {"auction_id": record.auction_id, "client": record.client, "winner": record.winner}
    tx.put(agreements, agreement_id=record.agreement_id, record=record.SerializeToString(), **found_by)


@dataclass(frozen=True)
class StoredArchive:
    """The rules' `Archive`, by the rows that the transaction sees."""

    tx: Transaction

    def closed_session(self, auction_id: int) -> MiniSession | None:
        record = self.tx.record(mini_sessions, api.MiniSession, auction_id)
        return session_from(record) if record else None

    def extracts(self, proposal_id: int) -> dict[str, Extract]:
        return extracts_of(self.tx.record(unit_proposals, Proposal, proposal_id) or Proposal())

    def units_sold(self, extract: Extract) -> Fraction:
        sales = self.tx.rows(select(unit_sales.c.units).where(unit_sales.c.extract == extract.key))
        return sum((Fraction(sale.units) for sale in sales), Fraction(0))
