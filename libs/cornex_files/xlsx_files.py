"""Reads XLSX with openpyxl.

`load_workbook` gives a cell's formula or its saved result but not both, and gives merged cells only by building every
sheet whole. So this takes the cells from the library's parser of sheets, which is why its minor version is pinned.
"""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring

from cornex_files.problems import Unreadable
from cornex_files.sheets import NO_RESULT, Cell, Failure, Sheet
from cornex_files.workbook_cells import cell_of, filled_down, first_lines

MAX_UNPACKED_BYTES = 32 * 2**20


class _Package(zipfile.ZipFile):
    """The names of a package's parts have no letter case, and 1C does not spell them as its own manifest does."""

    def getinfo(self, name: str) -> zipfile.ZipInfo:
        alike = (part for part in self.infolist() if part.filename.lower() == name.lower())
        return next(alike, None) or super().getinfo(name)


class _Parser(WorkSheetParser):
    """Tells a formula with no saved result from an empty cell."""

    zero_is_placeholder = False

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        if cell["data_type"] == "e":
            cell["value"] = Failure(cell["value"] or "#VALUE!")
        elif element.find(FORMULA_TAG) is not None:
            saved = element.findtext(VALUE_TAG)
            is_empty_text = saved == "" and element.get("t") == "str"
            if (cell["value"] is None and not is_empty_text) or (saved == "0" and self.zero_is_placeholder):
                cell["value"] = NO_RESULT
        return cell


def read_xlsx(content: bytes) -> Iterator[Sheet]:
    package = _Package(io.BytesIO(content))
    if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
        raise Unreadable("WORKBOOK_TOO_LARGE")
    _check_format(package.namelist())
    reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
    reader.archive = package
    reader.read()
    about = fromstring(package.read(reader.parser.workbook_part_name))
    if about.tag != f"{{{SHEET_MAIN_NS}}}workbook":
        raise Unreadable("UNSAFE_FORMAT", name="Strict Open XML")
    book: Any = reader.wb
    if len(book.sheetnames) != len(reader.parser.sheets):  # The library passes over a sheet that it cannot find.
        raise Unreadable("DAMAGED_FILE")
    # A program that cannot calculate saves 0 for each formula, and asks the spreadsheet to work them out. The library
    # reads that request as made where it is left out.
    was_not_calculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in about.iterfind("{*}calcPr"))
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            with sheet._get_source() as source:
                parser = _Parser(
                    source, reader.shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
                )
                parser.zero_is_placeholder = was_not_calculated
                yield _sheet(book, parser, sheet.title)


def _check_format(parts: list[str]) -> None:
    if "content.xml" in parts:
        raise Unreadable("UNSAFE_FORMAT", name="OpenDocument (ODS)")
    if "xl/workbook.bin" in parts:
        raise Unreadable("UNSAFE_FORMAT", name="XLSB")


def _sheet(book: Any, parser: Any, name: str) -> Sheet:
    formats = {**BUILTIN_FORMATS, **dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))}
    by_style = {style: formats.get(each.numFmtId, "") for style, each in enumerate(book._cell_styles)}

    def filled(cells: list[dict[str, Any]]) -> Iterator[tuple[int, Cell]]:
        for cell in cells:
            if (value := cell["value"]) is not None:
                value = unescape(value) if isinstance(value, str) else value
                yield cell["column"] - 1, cell_of(value, by_style.get(cell["style_id"], ""))

    lines = first_lines((number, filled(cells)) for number, cells in parser.parse())
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    lines = filled_down(lines, ((each.min_row, each.max_row, each.min_col - 1) for each in merged))
    return Sheet(lines, name, epoch=book.epoch.date())
