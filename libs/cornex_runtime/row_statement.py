"""Statements that are compiled once and then only given rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Dialect
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.dml import UpdateBase

Parameters = list[tuple[str, Callable[[Any], Any] | None]]


class RowStatement:
    """Every commit runs a few of these, and `Connection.execute` would cost more than the database's own work.

    All values come from the rows: a column's `default` is not applied.
    """

    def __init__(self, statement: UpdateBase) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], tuple[str, Parameters]] = {}

    def run(self, connection: Connection, rows: Sequence[Mapping[str, Any]]) -> int:
        """Return the number of rows changed."""
        dialect = connection.dialect
        key = dialect.name, *rows[0]
        if key not in self._compiled:
            self._compiled[key] = self._compile(dialect, list(rows[0]))
        sql, parameters = self._compiled[key]
        values: list[Any]
        if dialect.positional:
            values = [tuple([bind(row[name]) if bind else row[name] for name, bind in parameters]) for row in rows]
        else:
            values = [{name: bind(row[name]) if bind else row[name] for name, bind in parameters} for row in rows]
        return connection.exec_driver_sql(sql, values).rowcount

    def _compile(self, dialect: Dialect, columns: list[str]) -> tuple[str, Parameters]:
        compiled = self._statement.compile(dialect=dialect, column_keys=columns, for_executemany=True)
        assert isinstance(compiled, SQLCompiler)
        names = compiled.positiontup or compiled.bind_names.values()
        types = [(name, compiled.binds[name].type.dialect_impl(dialect)) for name in names]
        return compiled.string, [(name, kind.bind_processor(dialect)) for name, kind in types]
