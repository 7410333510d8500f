"""The one reader: any supported file in, and rows of plain text or their problems out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from cornex_core.import_limits import MAX_FILE_BYTES, MAX_IMPORT_ROWS
from cornex_files.columns import Column, Kind
from cornex_files.csv_files import read_csv
from cornex_files.figures import decimal_mark
from cornex_files.forms import Habits, Number, Whole
from cornex_files.header import Header, find_table, read_header
from cornex_files.problems import Problem, Unreadable
from cornex_files.sheets import MAX_LINES, Cell, Line, Sheet, column_letters, text_of
from cornex_files.workbooks import is_workbook, read_workbook

_MIB = 2**20
# A request holds 4 MiB, and Cyrillic text doubles on its way from Windows-1251 to UTF-8.
_MAX_TEXT_BYTES = 3 * _MIB
_MAX_PROBLEMS = MAX_IMPORT_ROWS
_DASHES = ("-", "–", "—")
_FORMULA_ERROR = re.compile(r"#(?:N/A|Н/Д|[A-ZА-Я/0_]{3,12}[!?]|#{2,})", re.IGNORECASE)
_NO_RESULT = "#FORMULA!"


@dataclass(frozen=True)
class Row:
    """`values` has the filled cells, by column name, in the order of the kind's columns."""

    number: int
    values: Mapping[str, str]


@dataclass(frozen=True)
class Reading:
    """`rows` has those that were read whole. `headings` is by column name, as the file writes them."""

    kind: Kind
    language: str
    rows: Sequence[Row] = ()
    problems: Sequence[Problem] = ()
    headings: Mapping[str, str] = field(default_factory=dict)

    def filled_columns(self) -> list[Column]:
        return [each for each in self.kind.columns if any(each.name in row.values for row in self.rows)]


def read_file(kind: Kind, content: bytes, zone: ZoneInfo, language: str = "en") -> Reading:
    """Blocks. What is wrong with the file is in the answer, and is never raised."""
    try:
        if len(content) > MAX_FILE_BYTES:
            raise Unreadable("FILE_TOO_LARGE", most=MAX_FILE_BYTES // _MIB)
        sheets = read_workbook(content) if is_workbook(content) else [read_csv(content, kind.headings_in)]
        sheet, header_line = find_table(kind, sheets)
        return _Table(kind, sheet, read_header(kind, header_line, language), zone, language).read()
    except Unreadable as cause:
        return Reading(kind, language, problems=[cause.problem(language)])


class _Table:
    def __init__(self, kind: Kind, sheet: Sheet, header: Header, zone: ZoneInfo, language: str) -> None:
        self._kind = kind
        self._header = header
        self._language = language
        self._above = [line for line in sheet.lines if line.number < header.line.number]
        self._below = [line for line in sheet.lines[len(self._above) :] if not self._is_header(line)]
        if len(self._below) > MAX_IMPORT_ROWS or len(sheet.lines) >= MAX_LINES:
            raise Unreadable("TOO_MANY_ROWS", most=MAX_IMPORT_ROWS)
        self._numeric = [place for place, column in header.columns.items() if isinstance(column.form, Number)]
        figures = (line.cells[place] for line in self._below for place in self._numeric if place in line.cells)
        self._habits = Habits(zone, decimal_mark(sheet, figures))

    def _is_header(self, line: Line) -> bool:
        """Printed reports and joined files repeat it."""
        return line.cells == self._header.line.cells

    def read(self) -> Reading:
        rows, problems = [], list(self._header.problems)
        for line in self._above:
            values, found = self._read_line(line)
            if len(values) > 1 and not found:
                problems.append(Unreadable("ROW_ABOVE_HEADER").problem(self._language, line.number))
        for line in self._below:
            values, found = self._read_line(line)
            problems += found
            if values and not found and not self._header.problems:
                rows.append(Row(line.number, values))
        if not (rows or problems):
            raise Unreadable("NO_ROWS")
        if sum(len(text.encode()) for row in rows for text in row.values.values()) > _MAX_TEXT_BYTES:
            raise Unreadable("TOO_MUCH_TEXT", most=_MAX_TEXT_BYTES // _MIB)
        if (rest := len(problems) - _MAX_PROBLEMS) > 0:
            problems[_MAX_PROBLEMS:] = [Unreadable("TOO_MANY_PROBLEMS", count=rest).problem(self._language)]
        return Reading(self._kind, self._language, rows, problems, self._header.written)

    def _read_line(self, line: Line) -> tuple[dict[str, str], list[Problem]]:
        header = self._header
        cells = {at: cell for at, cell in line.cells.items() if cell not in _DASHES and at not in header.passed_over}
        if not cells:
            return {}, []
        # Where cells are out of place, whatever else is wrong with the row follows from that.
        for cause, heading in self._misshapen(line, cells):
            return {}, [cause.problem(self._language, line.number, heading)]
        values, problems = {}, []
        for place, column in header.columns.items():
            try:
                if place in cells:
                    values[column.name] = self._read_cell(column, cells[place])
                elif column.required:
                    raise Unreadable("MISSING_VALUE")
            except Unreadable as cause:
                problems.append(cause.problem(self._language, line.number, header.written[column.name]))
        return {each.name: values[each.name] for each in self._kind.columns if each.name in values}, problems

    def _misshapen(self, line: Line, cells: dict[int, Cell]) -> Iterator[tuple[Unreadable, str]]:
        header = self._header
        # The cell too many may be an empty one, and the halves of 10,5 may each fit the column that they fall in.
        if line.width > header.line.width:
            pairs = {place: f"{cells.get(place, '')},{cells.get(place + 1, '')}" for place in self._numeric}
            for place, pair in pairs.items():
                if re.fullmatch(r"-?[0-9 ]+,[0-9]+ ?%?", pair) and self._may_be_split(place):
                    yield Unreadable("SPLIT_NUMBER", value=pair), header.written[header.columns[place].name]
        for place in sorted(cells.keys() - header.columns.keys()):
            yield Unreadable("NO_HEADING", value=text_of(cells[place])), column_letters(place)
        required = [place for place, column in header.columns.items() if column.required]
        if 2 * sum(place not in cells for place in required) > len(required):
            yield Unreadable("NOT_A_RECORD", value=text_of(next(iter(cells.values())))), ""

    def _may_be_split(self, place: int) -> bool:
        return not isinstance(self._header.columns[place].form, Whole)

    def _read_cell(self, column: Column, cell: Cell) -> str:
        if cell == _NO_RESULT:
            raise Unreadable("FORMULA_NOT_CALCULATED")
        if isinstance(cell, str) and _FORMULA_ERROR.fullmatch(cell):
            raise Unreadable("FORMULA_ERROR", value=cell)
        return column.form.read(cell, self._habits)
