"""A statement as a spreadsheet: its lines, and below them each group's totals."""

from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

from cornex.api.auctions.v1.registers_pb2 import File, FileFormat
from cornex.api.marketmakers.v1.marketmakers_pb2 import MakerStatement, MakerStatementLine
from cornex_runtime.message_files import cell_of, table_file
from cornex_runtime.spreadsheets import Cell
from cornex_runtime.wire import moment

_COLUMNS = list(MakerStatementLine.DESCRIPTOR.fields_by_name)


def statement_file(statement: MakerStatement, form: FileFormat.ValueType, zone: ZoneInfo, now: datetime) -> File:
    rows = [[_plain(cell_of(line, name, zone)) for name in _COLUMNS] for line in statement.lines]
    for each in statement.groups:
        label = "Total" if each.served else "Total: too many misses"
        totals: dict[str, Cell] = {"group": each.group, "contract": label}
        totals |= {"formula_1": Decimal(each.formula_1), "formula_2": Decimal(each.formula_2)}
        rows.append([totals.get(name) for name in _COLUMNS])
    issued = statement.HasField("issued_at")
    name = f"maker-statement-{statement.agreement_id}-{statement.month}{'' if issued else '-so-far'}"
    title = f"Market maker's statement of {statement.member} for {statement.month}"
    headers = [name.replace("_", " ").capitalize() for name in _COLUMNS]
    return table_file(form, name, title, moment(statement.issued_at) if issued else now, headers, rows)


def _plain(cell: Cell) -> Cell:
    return ("yes" if cell else "no") if isinstance(cell, bool) else cell
