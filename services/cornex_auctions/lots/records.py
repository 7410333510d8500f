"""How lot sessions and filed lines are stored."""

from datetime import date
from typing import Any

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.auctions.v1.events_pb2 import FiledLotChanged
from cornex_auctions.store import filed_lots, lot_sessions
from cornex_core.refusal import unknown
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed

EXPIRY_TIMER = "expire_filed_lot"
TAKEN_OUT = (api.FILED_LOT_STATUS_WITHDRAWN, api.FILED_LOT_STATUS_DECLINED)
_ROWS_PER_SESSION = 10**9


def find_session(tx: Transaction, session_id: int) -> api.LotSession:
    if session := tx.record(lot_sessions, api.LotSession, session_id):
        return session
    raise unknown("lot session", session_id)


def sessions_in_filing(tx: Transaction) -> list[api.LotSession]:
    """The earliest first."""
    found = tx.records(lot_sessions, api.LotSession, lot_sessions.c.status == api.LOT_SESSION_STATUS_FILING)
    return sorted(found, key=lambda session: session.starts_at.ToMicroseconds())


def save_session(tx: Transaction, session: api.LotSession) -> None:
    found_by = {"date": date.fromisoformat(session.date), "status": session.status}
    tx.put(lot_sessions, session_id=session.session_id, record=session.SerializeToString(), **found_by)


def row_id(session_id: int, lot: int) -> int:
    return session_id * _ROWS_PER_SESSION + lot


def find_line(tx: Transaction, session_id: int, lot: int) -> api.FiledLot | None:
    return tx.record(filed_lots, api.FiledLot, row_id(session_id, lot)) if 0 < lot < _ROWS_PER_SESSION else None


def accepted_lines(tx: Transaction, session_id: int) -> list[api.FiledLot]:
    accepted = filed_lots.c.status == api.FILED_LOT_STATUS_ACCEPTED
    return tx.records(filed_lots, api.FiledLot, filed_lots.c.session_id == session_id, accepted)


def save_line(tx: Transaction, line: api.FiledLot, **changes: Any) -> api.FiledLot:
    line = changed(line, **changes)
    number = row_id(line.session_id, line.lot)
    found_by = {name: getattr(line, name) for name in ("session_id", "member", "status", "filing_id", "preliminary")}
    tx.put(filed_lots, row_id=number, record=line.SerializeToString(), **found_by)
    if line.status != api.FILED_LOT_STATUS_WAITING:
        tx.timers.cancel(EXPIRY_TIMER, str(number))
    tx.emit(FiledLotChanged(lot=line))
    return line


def add_line(tx: Transaction, session: api.LotSession, line: api.FiledLot) -> api.FiledLot:
    """Give a line the session's next number. The caller saves the session."""
    session.last_lot += 1
    return save_line(
        tx, line, session_id=session.session_id, lot=session.last_lot, status=api.FILED_LOT_STATUS_ACCEPTED
    )
