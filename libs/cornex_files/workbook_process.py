"""The program that `workbooks` starts: a workbook on standard input, and its cells or a reason as JSON on the output.

It imports nothing of Cornex, so that it starts quickly.
"""

import io
import json
import re
import resource
import sys
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_UNPACKED_BYTES = 32 * 2**20
MAX_MEMORY_BYTES = 256 * 2**20
MAX_CPU_SECONDS = 5
MAX_ANSWER_BYTES = 16 * 2**20
Errors = dict[tuple[int, int], str]

# The parser gives an error, or a formula with no result, as an empty cell, which would pass for one left blank.
_XLSX_ERROR = re.compile(rb'(<c [^<>]*?\bt=)"e"')
_XLSX_NO_RESULT = re.compile(rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The records BOOLERR and FORMULA: row, column, style, and then the error's code.
_XLS_ERRORS = (
    re.compile(rb"\x05\x02\x08\x00(..)(.)\x00..(.)\x01", re.DOTALL),
    re.compile(rb"\x06\x00..(..)(.)\x00..\x02\x00(.)\x00\x00\x00\xff\xff", re.DOTALL),
)


def with_errors_as_text(content: bytes) -> bytes:
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(unpacked, "w") as target:
        if sum(part.file_size for part in source.infolist()) > MAX_UNPACKED_BYTES:
            raise MemoryError
        for part in source.infolist():
            body = source.read(part)
            if "worksheets" in part.filename:
                body = _XLSX_NO_RESULT.sub(rb'<c \1 t="str"><v>#FORMULA!</v></c>', body)
                body = _XLSX_ERROR.sub(rb'\1"str"', body)
            target.writestr(part.filename, body)
    return unpacked.getvalue()


def xls_errors(content: bytes) -> dict[int, Errors]:
    """By the worksheet's place in the file, from 0."""
    starts = [found.start() for found in _XLS_SHEET.finditer(content)]
    errors: dict[int, Errors] = {}
    for found in (found for pattern in _XLS_ERRORS for found in pattern.finditer(content)):
        if code := _XLS_CODES.get(found[3][0]):
            place = int.from_bytes(found[1], "little"), found[2][0]
            errors.setdefault(bisect_right(starts, found.start()) - 1, {})[place] = code
    return errors


def rows_of(sheet: CalamineSheet, errors: Errors) -> Iterator[tuple[int, dict[int, Any]]]:
    top, left = sheet.start or (0, 0)
    grid = sheet.to_python()

    def holds(row: int, column: int) -> bool:
        return 0 <= row - top < len(grid) and 0 <= column - left < len(grid[0])

    for (row, column), code in errors.items():
        if holds(row, column) and grid[row - top][column - left] == "":
            grid[row - top][column - left] = code
    rows = {top + at: row for at, row in enumerate(grid) if row.count("") < len(row)}
    # A cell that is merged down belongs to each of its rows.
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        for row in range(first + 1, min(last + 1, top + len(grid))) if holds(first, column) else ():
            grid[row - top][column - left] = grid[first - top][column - left]
    for number, cells in rows.items():
        if filled := {left + at: cell for at, cell in enumerate(cells) if cell != "" and not str(cell).isspace()}:
            yield number + 1, filled


def typed(cell: Any) -> tuple[str, str]:
    if isinstance(cell, timedelta) and timedelta() <= cell < timedelta(days=1):
        cell = (datetime.min + cell).time()  # noqa: DTZ901
    if isinstance(cell, str):
        cell = re.sub("_x000[9AD]_", " ", cell)
    return type(cell).__name__, str(cell)


def parse(content: bytes, most_rows: int, most_cells: int) -> str:
    is_zip = content.startswith(b"PK")
    book = CalamineWorkbook.from_filelike(io.BytesIO(with_errors_as_text(content) if is_zip else content))
    errors = {} if is_zip else xls_errors(content)
    sheets, size = [], 0
    for place, about in enumerate(each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        if about.visible != SheetVisibleEnum.Visible:
            continue
        rows = []
        for number, cells in islice(rows_of(book.get_sheet_by_name(about.name), errors.get(place, {})), most_rows):
            row = [(column, *typed(cell)) for column, cell in islice(cells.items(), most_cells)]
            # A workbook stores a text once, however many cells show it. Each cell also costs the reader an object.
            if (size := size + sum(2 * len(text) + 50 for _, _, text in row)) > MAX_ANSWER_BYTES:
                raise MemoryError
            rows.append((number, row))
        sheets.append((about.name, rows))
    return json.dumps(sheets)


def main() -> None:
    limits = {resource.RLIMIT_DATA: MAX_MEMORY_BYTES, resource.RLIMIT_CPU: MAX_CPU_SECONDS, resource.RLIMIT_CORE: 0}
    for name, most in limits.items():
        _, allowed = resource.getrlimit(name)
        most = most if allowed == resource.RLIM_INFINITY else min(most, allowed)
        resource.setrlimit(name, (most, most))
    try:
        answer = parse(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))
    except MemoryError:
        answer = json.dumps("WORKBOOK_TOO_LARGE")
    except PasswordError:
        answer = json.dumps("PASSWORD_PROTECTED")
    except BaseException as error:  # A panic of the parser is not an Exception.
        answer = json.dumps("WORKBOOK_TOO_LARGE" if "limit exceeded" in str(error) else "DAMAGED_FILE")
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
