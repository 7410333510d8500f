"""Remembers what each imported row became, so that the same row again adds nothing, even after an amendment."""

from collections.abc import Callable
from hashlib import sha256
from typing import Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import Table, bindparam, select

from cornex_auctions.store import imported_rows
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import by_value

M = TypeVar("M", bound=Message)


def digest_of(asked: Message) -> str:
    """The same whatever the letter case of its texts, and however its figures are written."""
    return sha256(f"{asked.DESCRIPTOR.name} {by_value(asked)}".casefold().encode()).hexdigest()


class ImportedRows(Generic[M]):
    """One member's, in one table of records. Equal rows are counted, since a file may hold two equal lots."""

    def __init__(self, tx: Transaction, member: str, table: Table, kind: type[M], stands: Callable[[M], bool]) -> None:
        self._tx = tx
        self._member = member
        self._kind = kind
        self._stands = stands
        (key,), columns = table.primary_key, imported_rows.c
        self._query = select(table.c.record).where(
            key == columns.record_id, columns.member == member, columns.digest == bindparam("digest")
        )
        self._unmatched: dict[str, int] = {}

    def match(self, digest: str) -> bool:
        """Whether such a row was imported, still stands, and is not the match of an earlier row of this import."""
        if digest not in self._unmatched:
            rows = self._tx.rows(self._query, {"digest": digest})
            self._unmatched[digest] = sum(self._stands(self._kind.FromString(row.record)) for row in rows)
        self._unmatched[digest] -= 1
        return self._unmatched[digest] >= 0

    def add(self, digest: str, record_id: int) -> None:
        self._tx.add(imported_rows, member=self._member, digest=digest, record_id=record_id)
