"""Row changes that wait in memory and reach the database in bulk."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Connection, Executable, Row, Table, select

from cornex_runtime.storage.table_changes import change_rows, delete, insert, upsert

M = TypeVar("M", bound=Message)


@cache
def _key_names(table: Table) -> tuple[str, ...]:
    return tuple(column.name for column in table.primary_key)


@cache
def _key_of(table: Table) -> Callable[[dict[str, Any]], Any]:
    """A key of one column is that value, and any other is a tuple."""
    return itemgetter(*_key_names(table))


class StagedRows:
    """A row that changes many times in one commit is written once. A query sees all that was staged before it."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.change_count = 0
        self._may_query = True
        self._added: dict[Table, list[dict[str, Any]]] = defaultdict(list)
        self._latest: dict[Table, dict[Any, dict[str, Any] | None]] = defaultdict(dict)

    def add(self, table: Table, /, **row: Any) -> None:
        """Insert a whole row; a repeated key fails the commit."""
        self.change_count += 1
        self._added[table].append(row)

    def add_row(self, table: Table, row: dict[str, Any]) -> None:
        self.change_count += 1
        self._added[table].append(row)

    def put(self, table: Table, /, **row: Any) -> None:
        """Insert or replace a whole row."""
        self.change_count += 1
        self._latest[table][_key_of(table)(row)] = row

    def put_row(self, table: Table, key: object, row: dict[str, Any]) -> None:
        """The same, quicker, for a caller that has the row and its key. The row is read as it stands at the flush."""
        self.change_count += 1
        self._latest[table][key] = row

    def delete(self, table: Table, *key: Any) -> None:
        self.change_count += 1
        self._latest[table][key if len(key) > 1 else key[0]] = None

    def execute(self, statement: Executable) -> None:
        self.flush()
        self.change_count += 1
        self.connection.execute(statement)

    def rows(self, query: Executable, parameters: dict[str, Any] | None = None) -> Sequence[Row[Any]]:
        if not self._may_query:
            raise BlockingIOError
        self.flush()
        return self.connection.execute(query, parameters).all()

    @contextmanager
    def without_queries(self) -> Iterator[None]:
        self._may_query = False
        try:
            yield
        finally:
            self._may_query = True

    def row(self, query: Executable) -> Row[Any] | None:
        return next(iter(self.rows(query)), None)

    def records(self, table: Table, kind: type[M], *conditions: ColumnElement[bool]) -> list[M]:
        """The messages in a table's `record` column, in order of its key."""
        query = select(table.c.record).where(*conditions).order_by(*table.primary_key)
        return [kind.FromString(row.record) for row in self.rows(query)]

    def record(self, table: Table, kind: type[M], key: object) -> M | None:
        (column,) = table.primary_key
        return next(iter(self.records(table, kind, column == key)), None)

    def flush(self) -> None:
        for table, added in self._added.items():
            change_rows(self.connection, insert, table, added)
        for table, latest in self._latest.items():
            # In order of key, a statement's rows share a few pages, and SQLite copies each page for each statement.
            if kept := list(filter(None, map(latest.__getitem__, sorted(latest)))):
                change_rows(self.connection, upsert, table, kept)
            if len(kept) < len(latest):
                names, gone = _key_names(table), [key for key, row in latest.items() if not row]
                keys = [dict(zip(names, key, strict=True)) if len(names) > 1 else {names[0]: key} for key in gone]
                change_rows(self.connection, delete, table, keys)
        self._added.clear()
        self._latest.clear()
