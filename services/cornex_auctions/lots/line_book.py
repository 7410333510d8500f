"""Stored filed lines, and the counts of them that the limits need."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.auctions.v1.events_pb2 import FiledLotChanged
from cornex_auctions.commands.long_commands import LongCommands
from cornex_auctions.domain.lots.line import LIVE, FiledLine, LineStatus
from cornex_auctions.domain.lots.room import LineCount, Room
from cornex_auctions.domain.quotas import check_live_lines
from cornex_auctions.lots.messages import LINE_STATUSES, line_from, line_record, worded_line
from cornex_auctions.records.queries import stored_record
from cornex_auctions.store import filed_lots, lot_sessions
from cornex_core.refusal import unknown
from cornex_core.venue import LotRules
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

EXPIRY_TIMER = "expire_filed_lot"
_ROWS_PER_SESSION = 10**9
_LIVE = [LINE_STATUSES.number(each) for each in LIVE]


def row_id(line: FiledLine | api.FiledLot) -> int:
    return line.session_id * _ROWS_PER_SESSION + line.lot


def lines_topic(member: str) -> tuple[str, str]:
    """For the lines that a member has filed."""
    return "lines", member


class StoredLine(NamedTuple):
    """A line, with the record that it was read from."""

    line: FiledLine
    record: api.FiledLot


@dataclass
class LineCounts:
    """The room in each session that is in filing, and how many live lines each member has in all sessions."""

    rooms: dict[int, Room]
    live: Counter[str]


def load_line_counts(rules: LotRules, tx: Transaction) -> LineCounts:
    columns, counts = filed_lots.c, defaultdict(list)
    in_filing = select(lot_sessions.c.session_id).where(lot_sessions.c.status == api.LOT_SESSION_STATUS_FILING)
    kind = columns.session_id, columns.member, columns.preliminary, columns.status
    lines = func.count().label("lines")
    for row in tx.rows(select(*kind, lines).where(columns.session_id.in_(in_filing)).group_by(*kind)):
        counts[row.session_id].append(
            LineCount(row.member, row.preliminary, LINE_STATUSES.member(row.status), row.lines)
        )
    live = tx.rows(select(columns.member, lines).where(columns.status.in_(_LIVE)).group_by(columns.member))
    rooms = {session_id: Room(rules, each) for session_id, each in counts.items()}
    return LineCounts(rooms, Counter({row.member: row.lines for row in live}))


class LineBook:
    def __init__(self, counts: Kept[LineCounts], rules: LotRules, long_commands: LongCommands) -> None:
        self._counts = counts
        self._rules = rules
        self._long_commands = long_commands

    def room_in(self, session_id: int) -> Room:
        """For a session in filing. Only this book changes it."""
        rooms = self._counts.state.rooms
        return rooms.get(session_id) or rooms.setdefault(session_id, Room(self._rules, ()))

    def end_filing(self, session_id: int) -> None:
        self._counts.state.rooms.pop(session_id, None)

    def check_may_add(self, member: str, count: int) -> None:
        check_live_lines(member, self._counts.state.live[member], count, self._rules.lots_per_member)

    def in_row(self, tx: Transaction, number: int) -> StoredLine | None:
        record = stored_record(tx, filed_lots, api.FiledLot, number)
        return StoredLine(line_from(record), record) if record else None

    def find_live(self, tx: Transaction, session_id: int, lot: int, member: str | None) -> StoredLine:
        """Another member's line is taken as not there. The staff give no `member`."""
        found = self.in_row(tx, session_id * _ROWS_PER_SESSION + lot) if 0 < lot < _ROWS_PER_SESSION else None
        if not found or member not in (None, found.line.bid.member):
            raise unknown("lot", lot)
        found.line.check_live()
        return found

    def find_live_of_bid(self, tx: Transaction, session_id: int, filing_id: int, member: str) -> list[StoredLine]:
        columns = filed_lots.c
        of_bid = columns.filing_id == filing_id, columns.session_id == session_id
        # The member and the status are compared here, so that the database can only choose the index of the bid.
        records = tx.records(filed_lots, api.FiledLot, *of_bid)
        if lines := _stored(each for each in records if each.member == member and each.status in _LIVE):
            return lines
        raise unknown("filing", filing_id, "live")

    def accepted(self, tx: Transaction, session_id: int, after_row: int, most: int) -> list[StoredLine]:
        start = session_id * _ROWS_PER_SESSION
        in_session = filed_lots.c.row_id < start + _ROWS_PER_SESSION
        return _next_lines(tx, max(after_row, start), most, LineStatus.ACCEPTED, in_session)

    def waiting(self, tx: Transaction, after_row: int, most: int) -> list[StoredLine]:
        return _next_lines(tx, after_row, most, LineStatus.WAITING)

    def add(self, tx: Transaction, records: Sequence[api.FiledLot]) -> None:
        """New lines of one bid, for which their session has room."""
        first, count = records[0], len(records)
        self.room_in(first.session_id).count(LineCount(first.member, first.preliminary, LineStatus.ACCEPTED, count))
        self._counts.state.live[first.member] += count
        for each in records:
            _store(tx, each)
        self._long_commands.note_change(lines_topic(first.member))

    def change(self, tx: Transaction, old: StoredLine, line: FiledLine) -> api.FiledLot:
        """Returns the line as it is published."""
        was, counts = old.line.status, self._counts.state
        counts.live[line.bid.member] += (line.status in LIVE) - (was in LIVE)
        if was is LineStatus.ACCEPTED and line.status is not was and (room := counts.rooms.get(line.session_id)):
            room.release(line.bid)
        if was is LineStatus.WAITING and line.status is not was:
            tx.timers.cancel(EXPIRY_TIMER, str(row_id(line)))
        self._long_commands.note_change(lines_topic(line.bid.member))
        return _store(tx, line_record(line, old.record.terms if line.terms is old.line.terms else None))


def _stored(records: Iterable[api.FiledLot]) -> list[StoredLine]:
    return [StoredLine(line_from(each), each) for each in records]


def _next_lines(
    tx: Transaction, after_row: int, most: int, status: LineStatus, *conditions: ColumnElement[bool]
) -> list[StoredLine]:
    columns = filed_lots.c
    found = select(columns.record).where(columns.status == LINE_STATUSES.number(status), columns.row_id > after_row)
    rows = tx.rows(found.where(*conditions).order_by(columns.row_id).limit(most))
    return _stored(api.FiledLot.FromString(row.record) for row in rows)


def _store(tx: Transaction, record: api.FiledLot) -> api.FiledLot:
    tx.put(
        filed_lots,
        row_id=row_id(record),
        session_id=record.session_id,
        member=record.member,
        status=record.status,
        filing_id=record.filing_id,
        preliminary=record.preliminary,
        record=record.SerializeToString(),
    )
    published = worded_line(record)
    tx.emit(FiledLotChanged(lot=published))
    return published
