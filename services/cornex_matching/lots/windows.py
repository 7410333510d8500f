"""Bidding windows. The bid that leads when one ends becomes the deal (BUCE 3.7.9)."""

from datetime import datetime, timedelta
from typing import Any

from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_matching.lots.bidders import NO_LONGER_ALLOWED, Bidders
from cornex_matching.lots.deals import make_deal
from cornex_matching.lots.floor import Floor, Floors
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, timestamp

WINDOW_TIMER = "close_lot_window"


def _timer_key(lot: api.Lot) -> str:
    """Zeros in front make windows that end together close in order of lot."""
    return f"{lot.session_id:012} {lot.lot:09}"


class Windows:
    def __init__(self, floors: Floors, bidders: Bidders, late_seconds: float) -> None:
        self._floors = floors
        self._bidders = bidders
        self._tolerance = timedelta(seconds=late_seconds)

    def restart(self, tx: Transaction, floor: Floor, lot: api.Lot, **changes: Any) -> None:
        self.run_until(tx, floor, lot, tx.actual_time + timedelta(seconds=floor.record.bid_window_seconds), **changes)

    def run_until(self, tx: Transaction, floor: Floor, lot: api.Lot, ends_at: datetime, **changes: Any) -> None:
        floor.change_lot(tx, lot, status=api.LOT_STATUS_BIDDING, window_ends_at=timestamp(ends_at), **changes)
        tx.timers.set(WINDOW_TIMER, _timer_key(lot), ends_at)

    def stop_all(self, tx: Transaction, floor: Floor) -> None:
        for lot in floor.lots_that_are(api.LOT_STATUS_BIDDING):
            tx.timers.cancel(WINDOW_TIMER, _timer_key(lot))

    def restart_after_outage(self, tx: Transaction) -> None:
        """Nobody could outbid a leader while matching was down, so its window starts afresh."""
        for floor in self._floors.live.values():
            if floor.record.status == api.LIVE_LOT_SESSION_STATUS_RUNNING:
                for lot in floor.lots_that_are(api.LOT_STATUS_BIDDING):
                    self.restart(tx, floor, lot)

    def close(self, tx: Transaction, key: str) -> None:
        session_id, number = map(int, key.split())
        floor = self._floors.live[session_id]
        lot, (bid,) = floor.lots[number], floor.bids(number)
        if tx.was_down_at(moment(lot.window_ends_at), self._tolerance):
            self.restart(tx, floor, lot)
        elif self._bidders.may_still_deal(lot, bid, tx.now):
            make_deal(tx, floor, lot, bid)
        else:
            floor.clear_lot(tx, lot, api.LOT_STATUS_OPEN, NO_LONGER_ALLOWED)
