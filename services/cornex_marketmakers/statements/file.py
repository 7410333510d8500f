"""A statement as a spreadsheet. XLSX has its totals, misses and constants above the lines; CSV has the lines."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from cornex.api.auctions.v1.registers_pb2 import File, FileFormat
from cornex.api.marketmakers.v1.marketmakers_pb2 import MakerStatement, MakerStatementLine
from cornex_downloads.message_files import cell_of, table_file
from cornex_downloads.spreadsheets import Cell
from cornex_runtime.wire import moment

_COLUMNS = list(MakerStatementLine.DESCRIPTOR.fields_by_name)
_FACTS = ["member", "client", "agreement_id", "month", "trading_days", "days_covered", "compensation"]
_GROUP_COLUMNS = ["group", "account", "served", "obligations", "formula_1", "formula_2"]
_MISS_COLUMNS = ["group", "underlying", "quantum", "misses", "allowed"]
_TERM_COLUMNS = ["code", "effective_date", "full_percent", "index_power", "active_share", "passive_share", "s1", "s2"]


def statement_file(statement: MakerStatement, form: FileFormat.ValueType, zone: ZoneInfo, now: datetime) -> File:
    issued = statement.HasField("issued_at")
    name = f"maker-statement-{statement.agreement_id}-{statement.month}{'' if issued else '-so-far'}"
    title = f"Market maker's statement of {statement.member} for {statement.month}{'' if issued else ', so far'}"
    rows = [_row(line, _COLUMNS, zone) for line in statement.lines]
    made_at = moment(statement.issued_at) if issued else now
    return table_file(form, name, title, made_at, _headers(_COLUMNS), rows, list(_heading(statement, zone)))


def _heading(statement: MakerStatement, zone: ZoneInfo) -> Iterator[list[Cell]]:
    for name in _FACTS:
        if (cell := cell_of(statement, name, zone)) is not None:
            yield [*_headers([name]), cell]
    tables = (_GROUP_COLUMNS, statement.groups), (_MISS_COLUMNS, statement.misses), (_TERM_COLUMNS, statement.editions)
    for columns, records in tables:
        yield []
        yield [*_headers(columns)]
        yield from (_row(each, columns, zone) for each in records)
    yield []


def _headers(names: list[str]) -> list[str]:
    return [name.replace("_", " ").capitalize() for name in names]


def _row(message: object, names: list[str], zone: ZoneInfo) -> list[Cell]:
    cells = (cell_of(message, name, zone) for name in names)
    return [("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells]
