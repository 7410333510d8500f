"""Turns what has happened on a board into rows, events and timers of the commit."""

from typing import assert_never

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import events_pb2 as wire
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_matching import store
from cornex_matching.domain.lots import events
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.records import Deal, Lot, LotSession, SessionStatus, Trader
from cornex_matching.domain.notice import Notice
from cornex_matching.lots import messages
from cornex_matching.lots.published_boards import PublishedBoards
from cornex_matching.notices.publishing import Notices
from cornex_runtime.commit.transaction import Transaction

WINDOW_TIMER = "close_lot_window"
DAY_END_TIMER = "end_lot_session"
# The auctions service takes long over each of these events, and can commit only between batches.
_EVENTS_PER_BATCH = 100


def window_key(session_id: int, lot: int) -> str:
    """Zeros in front make windows that end together close in order of lot."""
    return f"{session_id:012} {lot:09}"


def window_of(key: str) -> tuple[int, int]:
    """The session and the lot that `window_key` names."""
    session_id, lot = key.split()
    return int(session_id), int(lot)


def save_lot(tx: Transaction, session_id: int, lot: Lot, login: str | None = None) -> api.Lot:
    """A lot's sequence is that of the event which tells of its last change, so a watcher can resume from it."""
    record = messages.lot_record(session_id, lot, tx.sequence + 1)
    tx.put(
        store.lots, session_id=session_id, lot=lot.number, sequence=record.sequence, record=record.SerializeToString()
    )
    tx.emit(wire.LotChanged(lot=record, login=login))
    return record


class BoardRecorder:
    def __init__(self, notices: Notices, published: PublishedBoards) -> None:
        self._notices = notices
        self._published = published

    def record(self, tx: Transaction, board: Board) -> dict[int, api.Lot]:
        """Returns the lots that have changed, by number, since only here do they get their sequence."""
        session, changed_lots = board.session, {}
        for event in board.take_events():
            if isinstance(event, events.LotChanged):
                record = changed_lots[event.lot.number] = save_lot(tx, session.session_id, event.lot, event.login)
                self._published.note(record)
            elif isinstance(event, events.BidEvent):
                self._record_bid(tx, session, event)
            else:
                self._record(tx, session.session_id, event)
            if tx.sequence % _EVENTS_PER_BATCH == 0:
                tx.end_batch()
        return changed_lots

    def _record_bid(self, tx: Transaction, session: LotSession, event: events.BidEvent) -> None:
        session_id, bid = session.session_id, event.bid
        match event:
            case events.BidPlaced():
                message = messages.bid_message(session, bid)
                _save_trader(tx, session_id, event.trader)
                tx.put(store.lot_bids, session_id=session_id, bid_id=bid.bid_id, record=message.SerializeToString())
            case events.BidEnded():
                message = messages.bid_message(session, bid, api.LOT_BID_STATUS_ENDED, event.reason)
                tx.delete(store.lot_bids, session_id, bid.bid_id)
            case events.BidWon():
                message = messages.bid_message(session, bid, api.LOT_BID_STATUS_WON)
                tx.delete(store.lot_bids, session_id, bid.bid_id)
        tx.emit(wire.LotBidChanged(bid=message))
        self._published.note(message)

    def _record(self, tx: Transaction, session_id: int, event: events.SessionEvent) -> None:
        match event:
            case events.WindowRuns():
                tx.timers.set(WINDOW_TIMER, window_key(session_id, event.lot), event.until)
            case events.WindowStopped():
                tx.timers.cancel(WINDOW_TIMER, window_key(session_id, event.lot))
            case events.DealMade():
                tx.emit(wire.LotDealMade(deal=_save_deal(tx, event.deal)))
            case events.DealDeleted():
                tx.emit(wire.LotDealDeleted(deal=_save_deal(tx, event.deal)))
            case events.TraderRegistered():
                tx.emit(wire.LotTraderRegistered(trader=_save_trader(tx, session_id, event.trader)))
            case events.SessionChanged():
                shown = messages.worded_session(_save_session(tx, event.session))
                tx.emit(wire.LiveLotSessionChanged(session=shown))
                self._published.note(shown)
            case events.DayEndAwaited():
                tx.timers.set(DAY_END_TIMER, str(session_id), event.at)
            case events.SessionEnded():
                tx.timers.cancel(DAY_END_TIMER, str(session_id))
                shown = messages.worded_session(messages.session_record(event.session))
                tx.emit(wire.LotSessionEnded(session=shown, members=event.members))
            case Notice():
                self._notices.publish(tx, event)
            case _:
                assert_never(event)


def _save_session(tx: Transaction, session: LotSession) -> api.LiveLotSession:
    record, ended = messages.session_record(session), session.status is SessionStatus.ENDED
    tx.put(store.lot_sessions, session_id=session.session_id, ended=ended, record=record.SerializeToString())
    return record


def _save_trader(tx: Transaction, session_id: int, trader: Trader) -> api.LotTrader:
    record = messages.trader_record(session_id, trader)
    found_by = {"session_id": session_id, "card": trader.card, "member": trader.member}
    tx.put(store.lot_traders, record=record.SerializeToString(), **found_by)
    return record


def _save_deal(tx: Transaction, deal: Deal) -> LotDeal:
    record = messages.deal_record(deal)
    found_by = {"session_id": deal.session_id, "seller": deal.seller, "buyer": deal.buyer}
    tx.put(store.lot_deals, deal_id=deal.deal_id, record=record.SerializeToString(), **found_by)
    return record
