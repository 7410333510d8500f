"""Tables as CSV and XLSX files, in which text stays text and figures stay exact."""

import csv
import io
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache

import xlsxwriter

from cornex_core.text import plain

Cell = str | int | Decimal | date | datetime | None
CSV_TYPE = "text/csv"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# A spreadsheet keeps no more digits of a number than this.
_EXACT_DIGITS = 15
_FORMULA_STARTS = ("=", "+", "-", "@")
_MAX_COLUMN_PIXELS = 400


def to_csv(headers: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads Cyrillic. Times have no zone."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_text(cell) for cell in row] for row in (headers, *rows))
    return text.getvalue().encode("utf-8-sig")


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        # An apostrophe keeps a spreadsheet from running text as a formula. Where the list separator is a semicolon,
        # as in Russia, a spreadsheet also starts a new cell after each of those.
        pieces = (
            f"'{each}" if each.lstrip(' "\t\r\n').startswith(_FORMULA_STARTS) else each
            for each in plain(cell).split(";")
        )
        return ";".join(pieces)
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None).isoformat(" ", "microseconds")
    return "" if cell is None else format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def to_xlsx(
    title: str,
    made_at: datetime,
    headers: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    heading: Sequence[Sequence[Cell]] = (),
) -> bytes:
    """`made_at` is in UTC, and the `heading` rows stand above the table. The same arguments give the same bytes."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"title": title, "created": made_at.replace(tzinfo=None)})
        sheet = book.add_worksheet()
        style = cache(lambda pattern: book.add_format({"num_format": pattern}))
        bold = book.add_format({"bold": True})
        for column, header in enumerate(headers):
            sheet.write_string(len(heading), column, header, bold)
        for line, row in enumerate([*heading, (), *rows]):
            for column, cell in enumerate(row):
                if isinstance(cell, date):
                    pattern = "yyyy-mm-dd hh:mm:ss.000" if isinstance(cell, datetime) else "yyyy-mm-dd"
                    sheet.write_datetime(line, column, cell, style(pattern))
                elif isinstance(cell, int | Decimal) and len(Decimal(cell).as_tuple().digits) <= _EXACT_DIGITS:
                    sheet.write_number(line, column, float(cell), style(_number_pattern(cell)))
                elif cell is not None:
                    sheet.write_string(line, column, plain(cell) if isinstance(cell, str) else _csv_text(cell))
        if not heading:
            sheet.freeze_panes(1, 0)
        sheet.autofit(_MAX_COLUMN_PIXELS)
        for column in {column for row in rows for column, cell in enumerate(row) if isinstance(cell, datetime)}:
            sheet.set_column(column, column, 24)
    return content.getvalue()


def _number_pattern(number: int | Decimal) -> str:
    """As many decimals as the number was written with."""
    decimals = len(_csv_text(number).partition(".")[2])
    return f"0.{'0' * decimals}" if decimals else "0"
