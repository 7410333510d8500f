"""Closes a session's filed lines once it has ended, and places those that wait for another."""

from collections.abc import Callable, Collection
from datetime import datetime
from functools import cache, partial

from cornex.api.auctions.v1.events_pb2 import LotSessionChanged
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.lots.carry_over import carried_over, expired, filled, left_unfilled
from cornex_auctions.domain.lots.line import LineStatus
from cornex_auctions.lots import records
from cornex_auctions.lots.messages import session_message
from cornex_auctions.records.reasons import reason_from
from cornex_reference.lot_directory import LotDirectory
from cornex_runtime.commit.transaction import Transaction


class LineOutcomes:
    """Fills, lapses or carries over the filed lines of a session that has ended.

    `standing_deals` finds the deals of a session that were not deleted.
    """

    def __init__(self, lots: LotDirectory, standing_deals: Callable[[Transaction, int], list[Deal]]) -> None:
        self._lots = lots
        self._standing_deals = standing_deals

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        live, was_opened = event.session, event.session.round > 0
        reason = reason_from(live.status_reason, live.status_explanation)
        session = records.find_session(tx, live.session_id).ended(was_opened, reason)
        records.save_session(tx, session)
        tx.emit(LotSessionChanged(session=session_message(session)))
        deals = self._standing_deals(tx, session.session_id)
        for line in filled(records.accepted_lines(tx, session.session_id), deals, session.direction):
            records.save_line(tx, line)
        self.end_lines(tx, session.session_id, set(event.members) if was_opened else None)

    def end_lines(self, tx: Transaction, session_id: int, present: Collection[str] | None) -> None:
        """`present` are the members that took part. Nobody was absent from a session that was never opened."""
        market = self._lots.market(tx.now)
        for line in records.accepted_lines(tx, session_id):
            line = left_unfilled(line, present is not None and line.bid.member not in present, market)
            records.save_line(tx, line)
            if line.status is LineStatus.WAITING and line.bid.valid_until:
                expires_at = self._lots.schedule.end_of(line.bid.valid_until)
                tx.timers.set(records.EXPIRY_TIMER, str(records.row_id(line)), expires_at)
        self.place_waiting(tx)

    def place_waiting(self, tx: Transaction) -> None:
        if not (coming := {each.session_id: each for each in records.sessions_in_filing(tx)}):
            return
        session_of = cache(partial(records.find_session, tx))
        room_in = cache(partial(records.room_in, tx, self._lots.rules))
        for line in records.waiting_lines(tx):
            if moved := carried_over(line, session_of(line.session_id), coming.values(), room_in):
                coming[moved.session.session_id] = moved.session
                records.save_line(tx, moved.new)
                records.save_session(tx, moved.session)
                records.save_line(tx, moved.old)

    def validity_ended(self, tx: Transaction, row_id: str) -> None:
        if line := records.line_in_row(tx, int(row_id)):
            records.save_line(tx, expired(line))
