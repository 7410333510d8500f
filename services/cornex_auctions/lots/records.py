"""How lot sessions and filed lines are stored."""

from datetime import date

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.auctions.v1.events_pb2 import FiledLotChanged
from cornex_auctions.domain.lots.line import LIVE, FiledLine, LineStatus
from cornex_auctions.domain.lots.room import LineCount, Room
from cornex_auctions.domain.lots.session import LotSession
from cornex_auctions.lots.messages import (
    LINE_STATUSES,
    line_from,
    line_record,
    session_from,
    session_record,
    worded_line,
)
from cornex_auctions.store import filed_lots, lot_sessions
from cornex_core.refusal import unknown
from cornex_core.venue import LotRules
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import Reader

EXPIRY_TIMER = "expire_filed_lot"
_ROWS_PER_SESSION = 10**9


def find_session(tx: Transaction, session_id: int) -> LotSession:
    if record := tx.record(lot_sessions, api.LotSession, session_id):
        return session_from(record)
    raise unknown("lot session", session_id)


async def read_session(reader: Reader, session_id: int) -> LotSession:
    """Also for a list's filter, since a mistyped one must not look like an empty list."""
    if rows := await reader.rows(lot_sessions.select().where(lot_sessions.c.session_id == session_id)):
        return session_from(api.LotSession.FromString(rows[0].record))
    raise unknown("lot session", session_id)


def sessions_in_filing(tx: Transaction) -> list[LotSession]:
    """The earliest first."""
    found = _sessions(tx, lot_sessions.c.status == api.LOT_SESSION_STATUS_FILING)
    return sorted(found, key=lambda session: session.starts_at)


def sessions_between(tx: Transaction, first: date, last: date) -> list[LotSession]:
    return _sessions(tx, lot_sessions.c.date.between(first, last))


def _sessions(tx: Transaction, condition: ColumnElement[bool]) -> list[LotSession]:
    return [session_from(each) for each in tx.records(lot_sessions, api.LotSession, condition)]


def save_session(tx: Transaction, session: LotSession) -> None:
    record = session_record(session)
    found_by = {"date": session.day, "status": record.status}
    tx.put(lot_sessions, session_id=session.session_id, record=record.SerializeToString(), **found_by)


def row_id(line: FiledLine) -> int:
    return line.session_id * _ROWS_PER_SESSION + line.lot


def line_in_row(tx: Transaction, number: int) -> FiledLine | None:
    return next(iter(_lines(tx, filed_lots.c.row_id == number)), None)


def find_live_line(tx: Transaction, session_id: int, lot: int, member: str | None) -> FiledLine:
    """Another member's line is taken as not there. The staff give no `member`."""
    line = line_in_row(tx, session_id * _ROWS_PER_SESSION + lot) if 0 < lot < _ROWS_PER_SESSION else None
    if not line or member not in (None, line.bid.member):
        raise unknown("lot", lot)
    line.check_live()
    return line


def find_live_lines_of_bid(tx: Transaction, session_id: int, filing_id: int, member: str) -> list[FiledLine]:
    columns = filed_lots.c
    own = columns.session_id == session_id, columns.filing_id == filing_id, columns.member == member
    if lines := _lines(tx, *own, columns.status.in_([LINE_STATUSES.number(each) for each in LIVE])):
        return lines
    raise unknown("filing", filing_id, "live")


def accepted_lines(tx: Transaction, session_id: int) -> list[FiledLine]:
    return _lines(tx, filed_lots.c.session_id == session_id, filed_lots.c.status == api.FILED_LOT_STATUS_ACCEPTED)


def waiting_lines(tx: Transaction) -> list[FiledLine]:
    return _lines(tx, filed_lots.c.status == api.FILED_LOT_STATUS_WAITING)


def _lines(tx: Transaction, *conditions: ColumnElement[bool]) -> list[FiledLine]:
    return [line_from(each) for each in tx.records(filed_lots, api.FiledLot, *conditions)]


def room_in(tx: Transaction, rules: LotRules, session_id: int) -> Room:
    kind = filed_lots.c.member, filed_lots.c.preliminary, filed_lots.c.status
    query = select(*kind, func.count().label("lines")).where(filed_lots.c.session_id == session_id).group_by(*kind)
    rows = tx.rows(query)
    return Room(
        rules, (LineCount(row.member, row.preliminary, LINE_STATUSES.member(row.status), row.lines) for row in rows)
    )


def save_line(tx: Transaction, line: FiledLine) -> api.FiledLot:
    """Returns the line as it is published."""
    record = line_record(line)
    tx.put(
        filed_lots,
        row_id=row_id(line),
        session_id=line.session_id,
        member=line.bid.member,
        status=record.status,
        filing_id=line.filing_id,
        preliminary=line.bid.preliminary,
        record=record.SerializeToString(),
    )
    if line.status is not LineStatus.WAITING:
        tx.timers.cancel(EXPIRY_TIMER, str(row_id(line)))
    published = worded_line(record)
    tx.emit(FiledLotChanged(lot=published))
    return published
