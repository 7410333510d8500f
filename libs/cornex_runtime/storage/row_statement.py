"""Statements that are compiled once and then only given rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Dialect
from sqlalchemy.exc import DBAPIError
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.dml import UpdateBase

Rows = Sequence[Mapping[str, Any]]
Bind = Callable[[Any], Any]
# Few sizes, since SQLite prepares a statement for each.
_ROWS_A_STATEMENT = 64, 8, 1


class Values:
    """Picks some of each row's values, in the form that the database takes."""

    def __init__(self, names: Sequence[str], binds: Sequence[Bind | None]) -> None:
        self.names = names
        self._pick = itemgetter(*names) if len(names) > 1 else lambda row: (row[names[0]],)
        self._binds = [(place, bind) for place, bind in enumerate(binds) if bind]

    def flat(self, rows: Rows) -> list[Any]:
        """Row after row. The rows of a commit repeat their times, dates and flags, so each is converted once."""
        values, width = list(chain.from_iterable(map(self._pick, rows))), len(self.names)
        for place, bind in self._binds:
            if len(rows) == 1:
                values[place] = bind(values[place])
            else:
                column = values[place::width]
                converted = {value: bind(value) for value in set(column)}
                values[place::width] = map(converted.__getitem__, column)
        return values

    def of(self, rows: Rows) -> list[tuple[Any, ...]]:
        return list(zip(*[iter(self.flat(rows))] * len(self.names), strict=True))


class RowStatement:
    """Every commit runs a few of these, and `Connection.execute` would cost more than the database's own work.

    All values come from the rows: a column's `default` is not applied.
    """

    def __init__(self, statement: UpdateBase) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], tuple[str, Values]] = {}

    def run(self, connection: Connection, rows: Rows) -> int:
        """Return the number of rows changed."""
        dialect = connection.dialect
        key = dialect.name, *rows[0]
        if key not in self._compiled:
            self._compiled[key] = self._compile(dialect, list(rows[0]))
        sql, values = self._compiled[key]
        if not connection.in_transaction():
            connection.begin()
        cursor, changed = connection.connection.cursor(), 0
        try:
            if dialect.positional:
                runs: Iterable[tuple[str, Sequence[Any]]] = _together(sql, values.flat(rows), len(values.names))
            else:
                runs = [(sql, [dict(zip(values.names, each, strict=True)) for each in values.of(rows)])]
            for text, parameters in runs:
                if len(parameters) > 1:
                    cursor.executemany(text, parameters)
                else:
                    cursor.execute(text, parameters[0])
                changed += cursor.rowcount
        except dialect.loaded_dbapi.Error as error:
            raise _as_sqlalchemy_would(connection, sql, error) from error
        cursor.close()
        return changed

    def _compile(self, dialect: Dialect, columns: list[str]) -> tuple[str, Values]:
        compiled = self._statement.compile(dialect=dialect, column_keys=columns, for_executemany=True)
        assert isinstance(compiled, SQLCompiler)
        names = list(compiled.positiontup or compiled.bind_names.values())
        binds = [compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect) for name in names]
        return compiled.string, Values(names, binds)


def _as_sqlalchemy_would(connection: Connection, sql: str, error: Any) -> Any:
    dialect = connection.dialect
    if dialect.is_disconnect(error, connection.connection, None):
        connection.invalidate(error)
    return DBAPIError.instance(sql, None, error, dialect.loaded_dbapi.Error, hide_parameters=True, dialect=dialect)


def _together(sql: str, values: list[Any], width: int) -> Iterator[tuple[str, list[list[Any]]]]:
    """SQLite's driver lets other threads run after each statement, so an insert takes many rows at a time."""
    done = 0
    for size in _ROWS_A_STATEMENT if len(values) > width and sql.startswith("INSERT") else (1,):
        length = size * width
        if starts := range(done, len(values) - length + 1, length):
            yield _for_rows(sql, size), [values[first : first + length] for first in starts]
            done = starts[-1] + length


@cache
def _for_rows(insert: str, size: int) -> str:
    one_row = f"({', '.join('?' * insert.count('?'))})"
    return insert.replace(one_row, ", ".join([one_row] * size))
