"""Issues each member's extracts from the registers (NAMEX 4.2 to 4.11, BUCE 4.1), one part of one extract at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, ClassVar, NamedTuple

from sqlalchemy import ColumnElement, Table, select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotSessionEnded, MiniSessionChanged
from cornex_auctions import store
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.domain.proposals.entry import EntryStatus
from cornex_auctions.domain.results.extracts import extracts_due_at, first_part, recipients
from cornex_auctions.proposals.entries import entries_on, find_entry
from cornex_auctions.records.queries import key_of, members_with_rows
from cornex_auctions.results.extracts import Extracts, page_of, stored_rows
from cornex_auctions.results.messages import worded_order
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

EXTRACTS_TIMER = "review_extracts"
_ORDERS, _AGREEMENTS = api.EXTRACT_KIND_ORDERS, api.EXTRACT_KIND_AGREEMENTS
_TABLES: dict[int, Table] = {_ORDERS: store.order_register, _AGREEMENTS: store.agreement_register}
_ROWS_A_QUERY = 200
_PART_MICROSECONDS = 1_500
_BYTES_A_MICROSECOND = 20


def review_extracts(tx: Transaction, day: date) -> None:
    """Once the present command is done, see whether the day's extracts are due or out of date."""
    tx.timers.set(EXTRACTS_TIMER, day.isoformat(), tx.now)


class Paper(NamedTuple):
    """One member's extract from one register."""

    member: str
    kind: int


class Progress(NamedTuple):
    """How far one paper has got. Each part names the number of parts, so all are set aside before any is issued."""

    after_row: int = 0
    parts_set_aside: int = 0
    differs: bool = False
    # Set once all its rows have been read.
    edition: int = 0
    parts_issued: int = 0


@dataclass(frozen=True)
class IssueExtracts(Chore):
    """For a lot session, or without one for the mini sessions of a day. The first `done` papers are done."""

    KIND: ClassVar[str] = "issue_extracts"
    AREA: ClassVar[Area] = Area.EXTRACTS

    day: date
    lot_session_id: int
    papers: tuple[Paper, ...]
    done: int = 0
    progress: Progress = Progress()  # noqa: RUF009 It is a tuple.

    @property
    def paper(self) -> Paper:
        return self.papers[self.done]

    def next_paper(self) -> "IssueExtracts | None":
        return replace(self, done=self.done + 1, progress=Progress()) if self.done + 1 < len(self.papers) else None


class ExtractIssuing:
    """Rows that change between two slices bring on another review, and with it another edition."""

    def __init__(self, directory: Directory, venue: Venue, extracts: Extracts, backlog: Backlog) -> None:
        self._directory = directory
        self._venue = venue
        self._extracts = extracts
        self._backlog = backlog
        backlog.register(IssueExtracts, self._step)

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, _: datetime) -> None:
        if (entry := find_entry(tx, event.auction_id)).status is not EntryStatus.LISTED:
            review_extracts(tx, entry.day)

    def review(self, tx: Transaction, timer_key: str) -> None:
        day = date.fromisoformat(timer_key)
        entries = entries_on(tx, day)
        if not (due_at := extracts_due_at(entries, self._directory.schedule, self._venue)):
            return
        if tx.now < due_at:
            tx.timers.set(EXTRACTS_TIMER, timer_key, due_at)
            return
        members = recipients(entries, _members(tx, _ORDERS, day, 0))
        self._backlog.add(tx, IssueExtracts(day, 0, tuple(Paper(each, kind) for each in members for kind in _TABLES)))

    def lot_session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        """Its rows can no longer change, so each member that has any gets them at once (BUCE 4.1)."""
        day, number = date.fromisoformat(event.session.date), event.session.session_id
        if papers := tuple(Paper(each, kind) for kind in _TABLES for each in _members(tx, kind, day, number)):
            self._backlog.add(tx, IssueExtracts(day, number, papers))

    def _step(self, tx: Transaction, chore: IssueExtracts) -> Step:
        return self._issue_part(tx, chore) if chore.progress.edition else self._read_part(tx, chore)

    def _read_part(self, tx: Transaction, chore: IssueExtracts) -> Step:
        kind, progress = chore.paper.kind, chore.progress
        keyed, has_more = first_part(_rows(tx, chore), lambda each: each[1].ByteSize())
        rows, part = [row for _, row in keyed], progress.parts_set_aside + 1
        page = page_of(kind, rows)
        cost = _PART_MICROSECONDS + len(page) // _BYTES_A_MICROSECOND
        # The fees service may be behind. Its word on each agreement brings on another review.
        if kind == _AGREEMENTS and not chore.lot_session_id and not all(row.HasField("fee") for row in rows):
            return Step(cost, _dropped(tx, chore))
        last_edition = [] if chore.lot_session_id else _last_edition(tx, chore)
        differs = progress.differs or part > len(last_edition) or _issued_rows(tx, last_edition[part - 1]) != rows
        if not (has_more or differs or part < len(last_edition)):
            return Step(cost, _dropped(tx, chore))
        edition = 0 if has_more else (last_edition[0].edition if last_edition else 0) + 1
        if edition and part == 1:
            self._issue(tx, chore, api.Extract(edition=edition, part=1, parts=1, rows=len(rows)), page)
            return Step(cost, chore.next_paper())
        tx.put(store.unissued_parts, part=part, row_count=len(rows), record=page)
        return Step(cost, replace(chore, progress=Progress(keyed[-1][0], part, differs, edition)))

    def _issue_part(self, tx: Transaction, chore: IssueExtracts) -> Step:
        progress, part = chore.progress, chore.progress.parts_issued + 1
        (row,) = tx.rows(store.unissued_parts.select().where(store.unissued_parts.c.part == part))
        tx.delete(store.unissued_parts, part)
        draft = api.Extract(edition=progress.edition, part=part, parts=progress.parts_set_aside, rows=row.row_count)
        self._issue(tx, chore, draft, row.record)
        is_last = part == progress.parts_set_aside
        rest = chore.next_paper() if is_last else replace(chore, progress=progress._replace(parts_issued=part))
        return Step(_PART_MICROSECONDS + len(row.record) // _BYTES_A_MICROSECOND, rest)

    def _issue(self, tx: Transaction, chore: IssueExtracts, draft: api.Extract, page: bytes) -> None:
        whose: dict[str, Any] = chore.paper._asdict() | {"lot_session_id": chore.lot_session_id or None}
        draft.MergeFrom(api.Extract(first_date=chore.day.isoformat(), last_date=chore.day.isoformat(), **whose))
        tx.add(store.extract_rows, extract_id=self._extracts.issue(tx, draft).extract_id, record=page)


def _of_sessions(table: Table, day: date, lot_session_id: int) -> list[ColumnElement[bool]]:
    if lot_session_id:
        return [table.c.lot_session_id == lot_session_id]
    return [table.c.date == day, table.c.lot_session_id.is_(None)]


def _members(tx: Transaction, kind: int, day: date, lot_session_id: int) -> list[str]:
    table = _TABLES[kind]
    return sorted(row.member for row in tx.rows(members_with_rows(table, *_of_sessions(table, day, lot_session_id))))


def _rows(tx: Transaction, chore: IssueExtracts) -> Iterator[tuple[int, Any]]:
    """The paper's rows that are yet to be read, each with its key, in the words in which they are issued."""
    (member, kind), after = chore.paper, chore.progress.after_row
    table, key = _TABLES[kind], key_of(_TABLES[kind])
    own = table.c.member == member, *_of_sessions(table, chore.day, chore.lot_session_id)
    query = select(key, table.c.record).where(*own).order_by(key).limit(_ROWS_A_QUERY)
    while True:
        found = tx.rows(query.where(key > after))
        for row in found:
            after = row[0]
            if kind == _ORDERS:
                yield after, worded_order(api.RegisteredOrder.FromString(row.record))
            else:
                yield after, api.RegisteredAgreement.FromString(row.record)
        if len(found) < _ROWS_A_QUERY:
            return


def _last_edition(tx: Transaction, chore: IssueExtracts) -> list[api.Extract]:
    """Its parts, in order."""
    columns, (member, kind) = store.extracts.c, chore.paper
    own = tx.records(
        store.extracts, api.Extract, columns.member == member, columns.date == chore.day, columns.kind == kind
    )
    earlier = [each for each in own if not each.lot_session_id]
    return [each for each in earlier if each.edition == earlier[-1].edition]


def _issued_rows(tx: Transaction, extract: api.Extract) -> list[Any]:
    columns = store.extract_rows.c
    (row,) = tx.rows(select(columns.record).where(columns.extract_id == extract.extract_id))
    return list(stored_rows(extract.kind, row.record))


def _dropped(tx: Transaction, chore: IssueExtracts) -> IssueExtracts | None:
    for part in range(1, chore.progress.parts_set_aside + 1):
        tx.delete(store.unissued_parts, part)
    return chore.next_paper()
