"""Inserts, replaces, updates and deletes of many rows at a time.

PostgreSQL's driver and server spend more on a statement than on its row, so there many rows go as one JSON array.
"""

import json
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from importlib import import_module
from operator import itemgetter
from typing import Any

from sqlalchemy import (
    Connection,
    Dialect,
    LargeBinary,
    Select,
    Table,
    Text,
    TypeDecorator,
    bindparam,
    cast,
    func,
    literal_column,
    select,
    tuple_,
)
from sqlalchemy.sql.dml import UpdateBase

from cornex_runtime.storage.row_statement import Rows, RowStatement, Values

_MIN_JSON_ROWS = 8
_MAX_JSON_ROWS = 2000
# JSON would double a long record, for no gain.
_MAX_JSON_RECORD_BYTES = 2048

# Makes a statement for a dialect's name. It takes its rows one by one, or else from a query of the named columns.
Maker = Callable[[Table, str, Select[Any] | None], UpdateBase]


def insert(table: Table, dialect: str, source: Select[Any] | None) -> Any:
    statement = import_module(f"sqlalchemy.dialects.{dialect}").insert(table)
    return statement if source is None else statement.from_select(source.selected_columns.keys(), source)


def upsert(table: Table, dialect: str, source: Select[Any] | None) -> Any:
    statement = insert(table, dialect, source)
    others = {column.name: statement.excluded[column.name] for column in table.columns if not column.primary_key}
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=others)


def delete(table: Table, _: str, source: Select[Any] | None) -> UpdateBase:
    if source is None:
        return table.delete().where(*(column == bindparam(column.name) for column in table.primary_key))
    return table.delete().where(tuple_(*table.primary_key).in_(source))


def change_rows(connection: Connection, make: Maker, table: Table, rows: Rows) -> None:
    """All rows have the same columns. Those to delete have the key's, in its order."""
    dialect = connection.dialect
    if dialect.name == "sqlite" or len(rows) < _MIN_JSON_ROWS or _has_long_records(table, rows):
        _one_by_one(make, table, dialect.name).run(connection, rows)
        return
    names = tuple(rows[0])
    if (make, table, names) not in _from_json:
        _from_json[make, table, names] = _compile_for_json(make, table, names, dialect)
    statement, values = _from_json[make, table, names]
    for first in range(0, len(rows), _MAX_JSON_ROWS):
        statement.run(connection, [{"rows": _to_json(values.of(rows[first : first + _MAX_JSON_ROWS]))}])


def update_integers(connection: Connection, table: Table, names: Sequence[str], rows: list[tuple[int, ...]]) -> None:
    """Each row has the values of the named columns, of which the first is the table's key."""
    quote = connection.dialect.identifier_preparer.quote
    target, (key, *columns) = quote(table.name), map(quote, names)
    if connection.dialect.name == "sqlite":
        changes, key_last = ", ".join(f"{each} = ?" for each in columns), itemgetter(*range(1, len(names)), 0)
        connection.exec_driver_sql(f"UPDATE {target} SET {changes} WHERE {key} = ?", list(map(key_last, rows)))
        return
    changes, arrays = ", ".join(f"{each} = given.{each}" for each in columns), ", ".join(["%s::bigint[]"] * len(names))
    given = f"unnest({arrays}) AS given({key}, {', '.join(columns)})"
    values = tuple(f"{{{_to_json(column)[1:-1]}}}" for column in zip(*rows, strict=True))
    connection.exec_driver_sql(f"UPDATE {target} SET {changes} FROM {given} WHERE {target}.{key} = given.{key}", values)


@cache
def _one_by_one(make: Maker, table: Table, dialect: str) -> RowStatement:
    return RowStatement(make(table, dialect, None))


def _has_long_records(table: Table, rows: Rows) -> bool:
    records = [each.name for each in table.columns if isinstance(each.type, LargeBinary) and each.name in rows[0]]
    return any(len(row[name] or b"") > _MAX_JSON_RECORD_BYTES for name in records for row in rows)


def _compile_for_json(
    make: Maker, table: Table, names: tuple[str, ...], dialect: Dialect
) -> tuple[RowStatement, Values]:
    array = cast(bindparam("rows", type_=Text), import_module("sqlalchemy.dialects.postgresql").JSONB)
    row, types = func.jsonb_array_elements(array).column_valued("element"), [table.c[name].type for name in names]
    fields = [cast(row.op("->>")(literal_column(str(place))), kind) for place, kind in enumerate(types)]
    source = select(*(field.label(name) for name, field in zip(names, fields, strict=True)))
    # Without `dialect_impl`, a Numeric would go through a float.
    binds = [
        kind.dialect_impl(dialect).bind_processor(dialect) if isinstance(kind, TypeDecorator) else None
        for kind in types
    ]
    return RowStatement(make(table, dialect.name, source)), Values(names, binds)


def _as_text(value: bytes | date) -> str:
    return f"\\x{value.hex()}" if isinstance(value, bytes) else value.isoformat()


_to_json = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"), default=_as_text).encode
_from_json: dict[tuple[Maker, Table, tuple[str, ...]], tuple[RowStatement, Values]] = {}
