"""For a table whose rows change far more often than they are read: a commit stores its changes as one record."""

import struct
from collections.abc import Sequence
from itertools import starmap
from typing import Any

from sqlalchemy import BigInteger, Column, LargeBinary, Table, select, type_coerce

from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.database import Number
from cornex_runtime.storage.table_changes import change_rows, delete, update_integers

# It bounds what a start reads, and how long one commit may spend on rows.
FOLD_CHANGES = 25_000
FOLD_RECORDS = 2500
# A fold costs by the rows that it updates, so one that updated many is followed by a longer journal.
FOLD_CHANGES_A_ROW = 8


def journal_table(table: Table) -> Table:
    key = Column("record_id", Number, primary_key=True, autoincrement=False)
    return Table(f"{table.name}_journal", table.metadata, key, Column("record", LargeBinary, nullable=False))


class Journal:
    """Rows are inserted into the table itself. Only with the journal's changes are they current, so read them here.

    A change is a row's key and its `columns`, as little-endian 64-bit integers; a negative key deletes the row.
    Keys are never used again. A journal that has grown long is folded into the table, and starts empty.
    """

    def __init__(self, tx: Transaction, table: Table, journal: Table, columns: Sequence[str]) -> None:
        self._tx, self._table, self._journal = tx, table, journal
        (self._key,) = table.primary_key.columns.keys()
        self._names = self._key, *columns
        self._format = struct.Struct(f"<{len(self._names)}q")
        self._nothing = (0,) * len(columns)
        records = [row.record for row in tx.rows(journal.select().order_by(journal.c.record_id))]
        changes = list(self._format.iter_unpack(b"".join(records)))
        self._records, self._changes = len(records), len(changes)
        self._fold_at_changes = 0
        self._latest = {change[0]: change for change in changes}
        self._staged: dict[int, tuple[int, ...]] = {}
        tx.before_commit.append(self._store)

    def change(self, *key_and_values: int) -> None:
        """Only a row's last change in a commit is stored."""
        self._tx.change_count += 1
        self._staged[key_and_values[0]] = key_and_values

    def delete(self, key: int) -> None:
        self.change(-key, *self._nothing)

    def rows(self) -> list[dict[str, Any]]:
        """For a loader, in order of key. The journal's columns are plain integers, whatever their type."""
        columns = (
            type_coerce(each, BigInteger).label(each.name) if each.name in self._names else each
            for each in self._table.columns
        )
        rows, latest = self._tx.rows(select(*columns).order_by(self._table.c[self._key])), self._latest
        return [
            row._asdict() | dict(zip(self._names, latest.get(key, ()), strict=False))
            for row in rows
            if -(key := getattr(row, self._key)) not in latest
        ]

    def _store(self) -> None:
        if not self._staged:
            return
        self._latest |= self._staged
        self._records += 1
        self._changes += len(self._staged)
        if self._changes < max(FOLD_CHANGES, self._fold_at_changes) and self._records < FOLD_RECORDS:
            record = b"".join(starmap(self._format.pack, self._staged.values()))
            self._tx.add(self._journal, record_id=self._records, record=record)
        else:
            self._fold()
        self._staged.clear()

    def _fold(self) -> None:
        self._tx.execute(self._journal.delete())
        latest = self._latest
        keys = sorted(latest)
        if kept := [latest[key] for key in keys if key > 0 and -key not in latest]:
            update_integers(self._tx.connection, self._table, self._names, kept)
        if gone := [{self._key: -key} for key in keys if key < 0]:
            change_rows(self._tx.connection, delete, self._table, gone)
        self._fold_at_changes = FOLD_CHANGES_A_ROW * len(kept)
        self._latest, self._records, self._changes = {}, 0, 0
