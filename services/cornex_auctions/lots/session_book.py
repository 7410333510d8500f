"""Stored lot sessions. Those in filing are in memory too."""

from datetime import date

from sqlalchemy import select

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_auctions.domain.lots.session import LotSession, SessionStatus
from cornex_auctions.lots.messages import session_from, session_record
from cornex_auctions.records.queries import stored_record
from cornex_auctions.store import lot_sessions
from cornex_core.refusal import unknown
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import Reader


def load_sessions_in_filing(tx: Transaction) -> dict[int, LotSession]:
    found = tx.records(lot_sessions, api.LotSession, lot_sessions.c.status == api.LOT_SESSION_STATUS_FILING)
    return {each.session_id: session_from(each) for each in found}


async def read_session(reader: Reader, session_id: int) -> LotSession:
    """Also for a list's filter, since a mistyped one must not look like an empty list."""
    if rows := await reader.rows(lot_sessions.select().where(lot_sessions.c.session_id == session_id)):
        return session_from(api.LotSession.FromString(rows[0].record))
    raise unknown("lot session", session_id)


class SessionBook:
    def __init__(self, in_filing: Kept[dict[int, LotSession]]) -> None:
        self._in_filing = in_filing

    def find(self, tx: Transaction, session_id: int) -> LotSession:
        if session := self._in_filing.state.get(session_id):
            return session
        if record := stored_record(tx, lot_sessions, api.LotSession, session_id):
            return session_from(record)
        raise unknown("lot session", session_id)

    def in_filing(self) -> list[LotSession]:
        """The earliest first."""
        return sorted(self._in_filing.state.values(), key=lambda session: (session.starts_at, session.session_id))

    def between(self, tx: Transaction, first: date, last: date) -> list[LotSession]:
        """Without those that were cancelled."""
        columns = lot_sessions.c
        standing = columns.date.between(first, last), columns.status != api.LOT_SESSION_STATUS_CANCELLED
        rows = tx.rows(select(columns.record).where(*standing))
        return [session_from(api.LotSession.FromString(row.record)) for row in rows]

    def save(self, tx: Transaction, session: LotSession) -> None:
        record = session_record(session)
        found_by = {"date": session.day, "status": record.status}
        tx.put(lot_sessions, session_id=session.session_id, record=record.SerializeToString(), **found_by)
        if session.status is SessionStatus.FILING:
            self._in_filing.state[session.session_id] = session
        else:
            self._in_filing.state.pop(session.session_id, None)
