"""Messages as the rows of a file to download."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from cornex.api.auctions.v1.registers_pb2 import FILE_FORMAT_CSV, FILE_FORMAT_XLSX, File, FileFormat
from cornex.catalogue import field_form
from cornex_core.explanation import Term
from cornex_core.refusal import invalid
from cornex_downloads.spreadsheets import CSV_TYPE, XLSX_TYPE, Cell, to_csv, to_xlsx
from cornex_runtime.wire import enum_words, moment


def check_format(form: FileFormat.ValueType, offered: Sequence[int] = (FILE_FORMAT_XLSX, FILE_FORMAT_CSV)) -> None:
    if form and form not in offered:
        names = tuple(Term(enum_words(FileFormat.DESCRIPTOR, each)) for each in offered)
        raise invalid("BAD_FORMAT.download", formats=names)


def cell_of(row: Any, name: str, zone: ZoneInfo) -> Cell:
    field, value = row.DESCRIPTOR.fields_by_name[name], getattr(row, name)
    if field.is_repeated:
        return "; ".join(value)
    if field.has_presence and not row.HasField(name):
        return None
    match field_form(field):
        case "decimal":
            return Decimal(value)
        case "date":
            return date.fromisoformat(value)
        case "time":
            return moment(value).astimezone(zone)
        case "enum":
            return enum_words(field.enum_type, value)
    cell: Cell = value
    return cell


def table_file(
    form: FileFormat.ValueType,
    name: str,
    title: str,
    made_at: datetime,
    headers: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    heading: Sequence[Sequence[Cell]] = (),
) -> File:
    """XLSX, unless CSV is asked for. That has no heading."""
    if form == FILE_FORMAT_CSV:
        return File(name=f"{name}.csv", media_type=CSV_TYPE, content=to_csv(headers, rows))
    return File(name=f"{name}.xlsx", media_type=XLSX_TYPE, content=to_xlsx(title, made_at, headers, rows, heading))
