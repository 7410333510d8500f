"""Reads lot sessions from the writer's database."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from cornex.api.auctions.v1.lots_pb2 import FiledLot
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal, against_rules, not_found
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.records import Bid, Lot, LotSession, Trader
from cornex_matching.lots.messages import bid_from, lot_from, session_from, trader_from
from cornex_matching.store import lot_bids, lot_sessions, lot_traders, lots, preliminary_bids
from cornex_reference.lot_terms import lot_terms_from
from cornex_runtime.commit.transaction import Transaction


def live_sessions(tx: Transaction) -> list[api.LiveLotSession]:
    return tx.records(lot_sessions, api.LiveLotSession, ~lot_sessions.c.ended)


def lots_of(tx: Transaction, session_id: int) -> list[api.Lot]:
    return tx.records(lots, api.Lot, lots.c.session_id == session_id)


def live_bids_of(tx: Transaction, session_id: int) -> list[api.LotBid]:
    return tx.records(lot_bids, api.LotBid, lot_bids.c.session_id == session_id)


@dataclass
class Lines:
    """What has been filed for a session: its lots by number, and each preliminary bid's member and terms by line."""

    lots: dict[int, Lot] = field(default_factory=dict)
    preliminary_bids: dict[int, tuple[str, LotTerms]] = field(default_factory=dict)

    def board(self, session: LotSession, traders: Iterable[Trader] = (), live_bids: Iterable[Bid] = ()) -> Board:
        filed = (self.preliminary_bids[number] for number in sorted(self.preliminary_bids))
        return Board(session, (self.lots[number] for number in sorted(self.lots)), filed, traders, live_bids)


def load_lines(tx: Transaction, session_id: int) -> Lines:
    filed = tx.records(preliminary_bids, FiledLot, preliminary_bids.c.session_id == session_id)
    return Lines(
        {record.lot: lot_from(record) for record in lots_of(tx, session_id)},
        {line.lot: (line.member, lot_terms_from(line.terms)) for line in filed},
    )


def load_board(tx: Transaction, session: LotSession) -> Board:
    number = session.session_id
    traders = tx.records(lot_traders, api.LotTrader, lot_traders.c.session_id == number)
    return load_lines(tx, number).board(session, map(trader_from, traders), map(bid_from, live_bids_of(tx, number)))


def load_boards(tx: Transaction) -> dict[int, Board]:
    """Those of the sessions that have not ended, by number."""
    return {record.session_id: load_board(tx, session_from(record)) for record in live_sessions(tx)}


def unknown_session(session_id: int) -> Refusal:
    return not_found("UNKNOWN_LOT_SESSION.in_matching", session=session_id)


def session_has_ended(session_id: int) -> Refusal:
    return against_rules("NOT_OPEN.lot_session_ended", session=session_id)
