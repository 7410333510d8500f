"""Remembers what each imported row became, so that a later file can be compared with the earlier ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Row, Select, Table, bindparam, exists, select

from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.records.queries import key_of
from cornex_auctions.store import imported_rows
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import by_value

Record = TypeVar("Record")
_ROWS_A_QUERY = 50


def digest_of(asked: Message) -> str:
    """The same whatever the letter case of its texts, and however its figures are written. It is stored."""
    return sha256(f"{asked.DESCRIPTOR.name} {by_value(asked)}".casefold().encode()).hexdigest()


@dataclass(frozen=True)
class RecordKind(Generic[Record]):
    """A kind of record that imported rows become, and how to read and compare one.

    A record `stands` unless it was taken back. Those of the member that have yet to trade are `pending`.
    """

    table: Table
    read: Callable[[bytes], Record]
    stands: Callable[[Record], bool]
    pending: ColumnElement[bool]
    likeness: Callable[[Record], Likeness]

    def find(self, tx: Transaction, record_id: int) -> Record:
        return self.read(tx.rows(select(self.table.c.record).where(key_of(self.table) == record_id))[0].record)


def compare_file(
    tx: Transaction, member: str, kind: RecordKind[Record], comparison: FileComparison[int]
) -> Iterator[None]:
    """Pair a file's rows with the records of the member's earlier imports. It yields after each record."""
    key, record, columns = key_of(kind.table), kind.table.c.record, imported_rows.c
    its_row = columns.member == member, columns.record_id == key
    by_digest = _paged(select(columns.record_id, record).where(*its_row, columns.digest == bindparam("digest")))
    for digest in comparison.unpaired:
        for row in _all_rows(tx, by_digest, digest=digest):
            if kind.stands(kind.read(row.record)):
                comparison.pair_as_imported(digest, [row.record_id])
            if not comparison.lacks_record(digest):
                break
            yield
        yield
    if comparison.unpaired:
        pending = _paged(
            select(
                key.label("record_id"), record, exists(select(columns.record_id).where(*its_row)).label("was_imported")
            ).where(kind.pending)
        )
        for row in _all_rows(tx, pending):
            if row.was_imported and kind.stands(found := kind.read(row.record)):
                comparison.pair_as_amended(row.record_id, row.record_id, kind.likeness(found))
            yield


def _paged(query: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
    """By its first column."""
    key = query.selected_columns[0]
    return query.where(key > bindparam("after")).order_by(key).limit(_ROWS_A_QUERY)


def _all_rows(tx: Transaction, paged: Select[*tuple[Any, ...]], **parameters: object) -> Iterator[Row[Any]]:
    after = 0
    while True:
        yield from (rows := tx.rows(paged, {"after": after, **parameters}))
        if len(rows) < _ROWS_A_QUERY:
            return
        after = rows[-1][0]


def remember_row(tx: Transaction, member: str, digest: str, record_id: int) -> None:
    tx.add(imported_rows, member=member, digest=digest, record_id=record_id)
