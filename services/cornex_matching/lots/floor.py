"""One lot session in memory. Its records are replaced whole, so an answer may hold them."""

from collections import Counter, defaultdict
from datetime import datetime
from typing import Any

from cornex.api.auctions.v1 import lots_pb2
from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.refusal import Code, Refusal, unknown
from cornex_core.refusal_text import against_rules, worded
from cornex_core.side import Side
from cornex_matching import store
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, enum_words, moment


class Floor:
    def __init__(self, tx: Transaction, record: api.LiveLotSession) -> None:
        def stored(table: Any, kind: Any) -> list[Any]:
            return tx.records(table, kind, table.c.session_id == record.session_id)

        self.record = record
        self.session_id = record.session_id
        self.bidders_side = Side.BUY if record.direction == lots_pb2.LOT_DIRECTION_DIRECT else Side.SELL
        # In order of their last change.
        self.lots: dict[int, api.Lot] = {
            lot.lot: lot for lot in sorted(stored(store.lots, api.Lot), key=lambda lot: lot.sequence)
        }
        self.anonymous: dict[int, api.Lot] = {}
        self.owned = Counter(lot.owner for lot in self.lots.values())
        self.traders: dict[str, api.LotTrader] = {each.login: each for each in stored(store.lot_traders, api.LotTrader)}
        # By member and commodity.
        self.preliminary: dict[tuple[str, str], list[lots_pb2.LotTerms]] = {}
        for line in stored(store.preliminary_bids, lots_pb2.FiledLot):
            self.preliminary.setdefault((line.member, line.terms.commodity), []).append(line.terms)
        self._bids: dict[int, dict[int, api.LotBid]] = defaultdict(dict)
        for bid in stored(store.lot_bids, api.LotBid):
            self._bids[bid.lot][bid.bid_id] = bid

    def present_members(self) -> set[str]:
        return {trader.member for trader in self.traders.values()}

    def lot(self, number: int) -> api.Lot:
        if number not in self.lots:
            raise unknown("lot", number)
        return self.lots[number]

    def lots_that_are(self, *statuses: api.LotStatus.ValueType) -> list[api.Lot]:
        return sorted((lot for lot in self.lots.values() if lot.status in statuses), key=lambda lot: lot.lot)

    def bids(self, lot: int) -> list[api.LotBid]:
        """The live ones, earliest first. They are all of one kind: the leader, counter-bids, or acceptances."""
        return list(self._bids.get(lot, {}).values())

    def is_period(self, now: datetime, *periods: api.LotPeriod.ValueType) -> bool:
        """Whether one of these periods is within its set length."""
        return self.record.period in periods and now < moment(self.record.period_ends_at)

    def check_form(self, *forms: lots_pb2.LotSessionForm.ValueType) -> None:
        if self.record.form not in forms:
            own, *needed = (enum_words(lots_pb2.LotSessionForm.DESCRIPTOR, each) for each in (self.record.form, *forms))
            message = f"Lot session {self.session_id} is {own}; this is for the {' or '.join(needed)} form."
            raise against_rules("WRONG_FORM", message, "BUCE 3.1")

    def check_not_suspended(self) -> None:
        if self.record.status == api.LIVE_LOT_SESSION_STATUS_SUSPENDED:
            message = f"Lot session {self.session_id} is suspended: {self.record.status_reason}"
            raise against_rules("TRADING_SUSPENDED", message, "BUCE 3.6")

    def change(self, tx: Transaction, **changes: Any) -> api.LiveLotSession:
        record = self.record = changed(self.record, **changes)
        ended = record.status == api.LIVE_LOT_SESSION_STATUS_ENDED
        tx.put(store.lot_sessions, session_id=self.session_id, ended=ended, record=record.SerializeToString())
        tx.emit(events.LiveLotSessionChanged(session=record))
        return record

    def change_lot(self, tx: Transaction, lot: api.Lot, by: str | None = None, **changes: Any) -> api.Lot:
        lot = save_lot(tx, lot, by, **changes)
        if not self.lots.pop(lot.lot, None):
            self.owned[lot.owner] += 1
        self.lots[lot.lot] = lot
        self.anonymous.pop(lot.lot, None)
        return lot

    def save_trader(self, tx: Transaction, trader: api.LotTrader) -> None:
        self.traders[trader.login] = trader
        found_by = {"session_id": self.session_id, "card": trader.card, "member": trader.member}
        tx.put(store.lot_traders, record=trader.SerializeToString(), **found_by)

    def add_bid(self, tx: Transaction, bid: api.LotBid) -> api.LotBid:
        trader = self.traders[bid.login]
        self.save_trader(tx, changed(trader, bids=trader.bids + 1))
        self._bids[bid.lot][bid.bid_id] = bid
        tx.put(store.lot_bids, session_id=self.session_id, bid_id=bid.bid_id, record=bid.SerializeToString())
        tx.emit(events.LotBidChanged(bid=bid))
        return bid

    def end_bid(self, tx: Transaction, bid: api.LotBid, reason: str | None) -> None:
        """Without a reason, it has won."""
        del self._bids[bid.lot][bid.bid_id]
        tx.delete(store.lot_bids, self.session_id, bid.bid_id)
        status = api.LOT_BID_STATUS_ENDED if reason else api.LOT_BID_STATUS_WON
        tx.emit(events.LotBidChanged(bid=changed(bid, status=status, status_reason=reason)))

    def end_bids(self, tx: Transaction, lot: int, reason: str) -> None:
        for bid in self.bids(lot):
            self.end_bid(tx, bid, reason)

    def clear_lot(self, tx: Transaction, lot: api.Lot, status: api.LotStatus.ValueType, reason: str) -> api.Lot:
        """Leave a lot with no bid of any kind, and no deal."""
        self.end_bids(tx, lot.lot, reason)
        cleared = dict.fromkeys(("best_price", "leader", "window_ends_at", "counter_bids", "deal_id"))
        return self.change_lot(tx, lot, None, status=status, **cleared)


def save_lot(tx: Transaction, lot: api.Lot, by: str | None = None, **changes: Any) -> api.Lot:
    lot = changed(lot, sequence=tx.sequence + 1, **changes)
    tx.put(store.lots, session_id=lot.session_id, lot=lot.lot, sequence=lot.sequence, record=lot.SerializeToString())
    tx.emit(events.LotChanged(lot=lot, login=by))
    return lot


def not_open(lot: api.Lot) -> Refusal:
    return against_rules("NOT_OPEN", f"Lot {lot.lot} is {enum_words(api.LotStatus.DESCRIPTOR, lot.status)}.")


class Floors:
    """The sessions that have not ended."""

    def load(self, tx: Transaction) -> None:
        records = tx.records(store.lot_sessions, api.LiveLotSession, ~store.lot_sessions.c.ended)
        self.live = {record.session_id: Floor(tx, record) for record in records}

    def find(self, tx: Transaction, session_id: int) -> Floor:
        if floor := self.live.get(session_id):
            return floor
        self.record_of(tx, session_id)
        raise against_rules("NOT_OPEN", f"Lot session {session_id} has ended.")

    def record_of(self, tx: Transaction, session_id: int) -> api.LiveLotSession:
        if floor := self.live.get(session_id):
            return floor.record
        if record := tx.record(store.lot_sessions, api.LiveLotSession, session_id):
            return record
        message = f"Matching has no lot session {session_id}; it gets each one when filing for it ends."
        raise worded(Code.NOT_FOUND, "UNKNOWN_LOT_SESSION", message)

    def trading(self, tx: Transaction, session_id: int, *forms: lots_pb2.LotSessionForm.ValueType) -> Floor:
        floor = self.find(tx, session_id)
        floor.check_form(*forms)
        floor.check_not_suspended()
        return floor
