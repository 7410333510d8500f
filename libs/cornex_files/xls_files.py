"""Reads XLS, from Excel 2 to Excel 2003, with xlrd."""

import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import xlrd
from xlrd.biffh import XLRDError
from xlrd.compdoc import SIGNATURE, CompDoc

from cornex_core.code_pages import encoding_named
from cornex_files.problems import Unreadable
from cornex_files.sheets import EMPTY_RESULT, SPREADSHEET_EPOCH, Cell, Failure, Sheet
from cornex_files.workbook_cells import cell_of, filled_down, first_lines

# Text is Unicode from Excel 97 on.
_FIRST_WITH_UNICODE = 80
_WESTERN = 1252


def read_xls(content: bytes, code_page: str, encoding: str) -> Iterator[Sheet]:
    """Older text is in the `encoding`, if one is named; or else in the workbook's code page, or the venue's."""
    if content.startswith(SIGNATURE):
        parts = {each.name for each in CompDoc(content, logfile=io.StringIO()).dirlist}
        if "EncryptedPackage" in parts:  # An XLSX with a password.
            raise Unreadable("PASSWORD_PROTECTED")
    # Any bytes are Latin-1, so this first look at the workbook cannot fail on its text.
    book = _opened(content, "iso-8859-1")
    if book.biff_version >= _FIRST_WITH_UNICODE:
        yield from _sheets(book)
        return
    stated = book.codepage and xlrd.book.encoding_from_codepage.get(book.codepage, f"cp{book.codepage}")
    used = encoding or stated or code_page
    with suppress(ValueError):
        used = encoding_named(used)
    # Programs state the Western code page whatever they write.
    is_doubted = not encoding and book.codepage == _WESTERN and used != code_page
    try:
        for sheet in _sheets(_opened(content, used)):
            if is_doubted and not all(str(cell).isascii() for line in sheet.lines for cell in line.cells.values()):
                raise Unreadable("DOUBTFUL_ENCODING", stated=used, usual=code_page)
            yield replace(sheet, encoding=used)
    except UnicodeDecodeError:
        raise Unreadable("BAD_ENCODING", name=used) from None


def _opened(content: bytes, encoding: str) -> Any:
    try:
        return xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            encoding_override=encoding,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except XLRDError as error:
        raise Unreadable("PASSWORD_PROTECTED" if "encrypted" in str(error) else "DAMAGED_FILE") from None


def _sheets(book: Any) -> Iterator[Sheet]:
    # The library does not say which cells have formulas, and one that was never worked out has an empty text for its
    # result. Other texts come from this table: with the empty ones made blank, only a formula's is left empty.
    book._sharedstrings = [text or " " for text in book._sharedstrings or ()]
    for place in range(book.nsheets):
        if not (sheet := book.sheet_by_index(place)).visibility:
            lines = first_lines((row + 1, _filled(book, sheet.row(row))) for row in range(sheet.nrows))
            lines = filled_down(lines, ((first + 1, last, column) for first, last, column, _ in sheet.merged_cells))
            yield Sheet(lines, sheet.name, epoch=date(1904, 1, 1) if book.datemode else SPREADSHEET_EPOCH)


def _filled(book: Any, cells: list[Any]) -> Iterator[tuple[int, Cell]]:
    for column, cell in enumerate(cells):
        if cell.ctype == xlrd.XL_CELL_TEXT:
            yield column, cell.value or EMPTY_RESULT
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            yield column, Failure(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            yield column, bool(cell.value)
        elif cell.ctype == xlrd.XL_CELL_DATE:
            yield column, _moment(cell.value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_NUMBER:
            pattern = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            yield column, cell_of(cell.value, (pattern and pattern.format_str) or "")


def _moment(serial: float, date_system: Any) -> Cell:
    try:
        moment = xlrd.xldate_as_datetime(serial, date_system)
    except (OverflowError, ValueError):
        return Failure("#VALUE!")
    return cell_of(moment.time() if 0 <= serial < 1 else moment)
