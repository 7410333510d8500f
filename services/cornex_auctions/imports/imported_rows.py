"""Remembers what each imported row became, so that a later file can be compared with the earlier ones."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Table, bindparam, select

from cornex_auctions.domain.repeated_imports import FileComparison, Likeness
from cornex_auctions.store import imported_rows
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import by_value

Record = TypeVar("Record")


def digest_of(asked: Message) -> str:
    """The same whatever the letter case of its texts, and however its figures are written. It is stored."""
    return sha256(f"{asked.DESCRIPTOR.name} {by_value(asked)}".casefold().encode()).hexdigest()


@dataclass(frozen=True)
class RecordKind(Generic[Record]):
    """A kind of record that imported rows become, and how to read and compare one.

    A record `stands` unless it was taken back, and is `pending` while it has yet to trade.
    """

    table: Table
    read: Callable[[bytes], Record]
    stands: Callable[[Record], bool]
    pending: ColumnElement[bool]
    likeness: Callable[[Record], Likeness]


def compare_file(
    tx: Transaction, member: str, kind: RecordKind[Record], digests: Iterable[str], named: Iterable[int] = ()
) -> FileComparison[Record]:
    """Find the records of a member's earlier imports that answer for the rows with these digests."""

    def standing(rows: Iterable[Any]) -> list[tuple[int, Record]]:
        records = ((row.record_id, kind.read(row.record)) for row in rows)
        return [(record_id, record) for record_id, record in records if kind.stands(record)]

    (key,), columns = kind.table.primary_key, imported_rows.c
    imported = select(columns.record_id, kind.table.c.record).where(key == columns.record_id, columns.member == member)
    by_digest = imported.where(columns.digest == bindparam("digest"))
    comparison = FileComparison[Record](digests, named)
    for digest in comparison.unpaired:
        found = standing(tx.rows(by_digest, {"digest": digest}))
        comparison.pair_as_imported(digest, (record_id for record_id, _ in found))
    if comparison.unpaired:
        for record_id, record in standing(tx.rows(imported.where(kind.pending).order_by(columns.record_id))):
            comparison.pair_as_amended(record_id, record, kind.likeness(record))
    return comparison


def remember_row(tx: Transaction, member: str, digest: str, record_id: int) -> None:
    tx.add(imported_rows, member=member, digest=digest, record_id=record_id)
