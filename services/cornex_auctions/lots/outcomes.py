"""Which filed lines are filled, which lapse, and which are carried over (BUCE 2.11 to 2.15)."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from functools import cache, partial

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.auctions.v1.events_pb2 import LotSessionChanged
from cornex.api.auctions.v1.lot_contracts_pb2 import LOT_CONTRACT_STATUS_VOID, LotContract
from cornex.api.common.v1.common_pb2 import SIDE_SELL
from cornex.api.matching.v1.events_pb2 import LotSessionEnded
from cornex_auctions.lots import records
from cornex_auctions.lots.room import Room
from cornex_auctions.store import filed_lots, lot_contracts
from cornex_core.exact import decimal_text
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed

_EXPIRED = "Its validity has ended"


class LotOutcomes:
    def __init__(self, directory: Directory) -> None:
        self._lots = directory.lots

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        """Nobody was absent from a session that the Makler never opened."""
        was_held, present = event.session.round > 0, set(event.members)
        session = changed(
            records.find_session(tx, event.session.session_id),
            status=api.LOT_SESSION_STATUS_HELD if was_held else api.LOT_SESSION_STATUS_CANCELLED,
            status_reason=event.session.status_reason or None,
        )
        records.save_session(tx, session)
        tx.emit(LotSessionChanged(session=session))
        self._fill_lines(tx, session)
        self.end_lines(tx, session, absent=lambda member: was_held and member not in present)

    def _fill_lines(self, tx: Transaction, session: api.LotSession) -> None:
        """Any deal fills the line that its lot came from, and the winner's preliminary bids for the commodity."""
        standing = lot_contracts.c.session_id == session.session_id, lot_contracts.c.status != LOT_CONTRACT_STATUS_VOID
        deals = [contract.deal for contract in tx.records(lot_contracts, LotContract, *standing)]
        is_direct = session.direction == api.LOT_DIRECTION_DIRECT
        sold: dict[int, Fraction] = defaultdict(Fraction)
        for deal in deals:
            sold[deal.filed_lot] += Fraction(deal.terms.quantity)
        won = {(deal.buyer if is_direct else deal.seller, deal.terms.commodity) for deal in deals}
        for line in records.accepted_lines(tx, session.session_id):
            if (line.member, line.terms.commodity) in won if line.preliminary else line.lot in sold:
                dealt = None if line.preliminary else f"{decimal_text(sold[line.lot])} of {line.terms.quantity} dealt"
                records.save_line(tx, line, status=api.FILED_LOT_STATUS_FILLED, status_reason=dealt)

    def end_lines(self, tx: Transaction, session: api.LotSession, absent: Callable[[str], bool]) -> None:
        for line in records.accepted_lines(tx, session.session_id):
            if reason := self._why_it_lapses(tx, line, absent(line.member)):
                records.save_line(tx, line, status=api.FILED_LOT_STATUS_LAPSED, status_reason=reason)
                continue
            records.save_line(tx, line, status=api.FILED_LOT_STATUS_WAITING, status_reason=None)
            if line.valid_until:
                expires_at = self._lots.schedule.end_of(date.fromisoformat(line.valid_until))
                tx.timers.set(records.EXPIRY_TIMER, str(records.row_id(line.session_id, line.lot)), expires_at)
        self.place_waiting(tx)

    def _why_it_lapses(self, tx: Transaction, line: api.FiledLot, absent: bool) -> str:
        if line.side == SIDE_SELL:
            return "A bid to sell is not carried over (BUCE 2.12)"
        if absent:
            return "The member did not take part in the session (BUCE 2.15)"
        if self._lots.commodities[line.terms.commodity].hs_code.startswith(self._lots.rules.meal_codes):
            return "A bid to buy meal is not carried over (BUCE 2.13)"
        today = self._lots.schedule.date_of(tx.now).isoformat()
        return _EXPIRED if line.valid_until and line.valid_until < today else ""

    def place_waiting(self, tx: Transaction) -> None:
        """A bid to buy goes to the next session of the same direction that is in filing and has room (BUCE 2.14)."""
        if not (coming := records.sessions_in_filing(tx)):
            return
        session_of, room_in = cache(partial(records.find_session, tx)), cache(partial(Room, tx, self._lots.rules))
        for line in tx.records(filed_lots, api.FiledLot, filed_lots.c.status == api.FILED_LOT_STATUS_WAITING):
            last = session_of(line.session_id)
            fitting = (
                each
                for each in coming
                if each.direction == last.direction and last.date <= each.date <= (line.valid_until or each.date)
            )
            if session := next((each for each in fitting if room_in(each.session_id).take(line)), None):
                origin = f"Carried over from line {line.lot} of session {line.session_id}"
                carried = records.add_line(tx, session, changed(line, status_reason=origin))
                records.save_session(tx, session)
                reason = f"It is now line {carried.lot} of session {session.session_id}"
                records.save_line(tx, line, status=api.FILED_LOT_STATUS_CARRIED_OVER, status_reason=reason)

    def expire(self, tx: Transaction, row_id: str) -> None:
        (line,) = tx.records(filed_lots, api.FiledLot, filed_lots.c.row_id == int(row_id))
        records.save_line(tx, line, status=api.FILED_LOT_STATUS_LAPSED, status_reason=_EXPIRED)
