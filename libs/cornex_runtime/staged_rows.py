"""Row changes that wait in memory and reach the database in bulk."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Connection, Executable, Row, Table, bindparam, select

from cornex_runtime.row_statement import RowStatement

M = TypeVar("M", bound=Message)


@cache
def _key_names(table: Table) -> tuple[str, ...]:
    return tuple(column.name for column in table.primary_key)


@cache
def _insert(table: Table) -> RowStatement:
    return RowStatement(table.insert())


@cache
def _upsert(table: Table, dialect: str) -> RowStatement:
    insert = import_module(f"sqlalchemy.dialects.{dialect}").insert(table)
    others = {column.name: insert.excluded[column.name] for column in table.columns if not column.primary_key}
    return RowStatement(insert.on_conflict_do_update(index_elements=_key_names(table), set_=others))


@cache
def _delete(table: Table) -> RowStatement:
    return RowStatement(table.delete().where(*(column == bindparam(column.name) for column in table.primary_key)))


class StagedRows:
    """A row that changes many times in one commit is written once. A query sees all that was staged before it."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.change_count = 0
        self._added: dict[Table, list[dict[str, Any]]] = defaultdict(list)
        self._latest: dict[Table, dict[tuple[Any, ...], dict[str, Any] | None]] = defaultdict(dict)

    def add(self, table: Table, /, **row: Any) -> None:
        """Insert a whole row; a repeated key fails the commit."""
        self.change_count += 1
        self._added[table].append(row)

    def put(self, table: Table, /, **row: Any) -> None:
        """Insert or replace a whole row."""
        self.change_count += 1
        self._latest[table][tuple([row[name] for name in _key_names(table)])] = row

    def delete(self, table: Table, *key: Any) -> None:
        self.change_count += 1
        self._latest[table][key] = None

    def execute(self, statement: Executable) -> None:
        self.flush()
        self.change_count += 1
        self.connection.execute(statement)

    def rows(self, query: Executable) -> Sequence[Row[Any]]:
        self.flush()
        return self.connection.execute(query).all()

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
            _insert(table).run(self.connection, added)
        for table, latest in self._latest.items():
            if kept := [row for row in latest.values() if row]:
                _upsert(table, self.connection.dialect.name).run(self.connection, kept)
            if gone := [dict(zip(_key_names(table), key, strict=True)) for key, row in latest.items() if not row]:
                _delete(table).run(self.connection, gone)
        self._added.clear()
        self._latest.clear()
