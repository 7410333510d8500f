"""The one reader: any supported file in, and rows of plain text or their problems out."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

from cornex_core.code_pages import DEFAULT_CODE_PAGE, encoding_named
from cornex_core.import_limits import MAX_FILE_BYTES, MAX_IMPORT_ROWS
from cornex_files.columns import Column, Kind
from cornex_files.csv_files import read_csv
from cornex_files.figures import decimal_mark, is_number
from cornex_files.forms import Habits, Number, Whole, spelling
from cornex_files.header import Header, find_table, read_header
from cornex_files.options import Options, read_options
from cornex_files.problems import Problem, Unreadable
from cornex_files.sheets import EMPTY_RESULT, MAX_LINES, NO_RESULT, Cell, Failure, Line, Sheet, column_letters, text_of
from cornex_files.workbooks import is_workbook, read_workbook

_MIB = 2**20
# A request holds 4 MiB, and Cyrillic text doubles on its way from Windows-1251 to UTF-8.
_MAX_TEXT_BYTES = 3 * _MIB
_MAX_PROBLEMS = MAX_IMPORT_ROWS
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "итог", "итого", "общийитог", "всего")
_DASHES = ("-", "–", "—")
# As Excel and LibreOffice save an error in CSV, or paste it as a value.
_FORMULA_ERROR = re.compile(r"#(?:N/A|Н/Д|[A-ZА-Я/0_]{3,12}[!?]|#{2,})|(?:Err|Ошибка): ?5[0-9]{2}", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """`values` has the filled cells, by column name, in the order of the kind's columns."""

    number: int
    values: Mapping[str, str]


@dataclass(frozen=True)
class Reading:
    """`rows` has those that were read whole. `headings` is by column name, as the file writes them.

    `encoding` is the one that the text was read in. It is empty for a workbook that is always in Unicode.
    `arguments` has what the import's RPC takes besides the rows.
    """

    kind: Kind
    language: str
    rows: Sequence[Row] = ()
    problems: Sequence[Problem] = ()
    headings: Mapping[str, str] = field(default_factory=dict)
    encoding: str = ""
    arguments: Mapping[str, object] = field(default_factory=dict)

    def filled_columns(self) -> list[Column]:
        return [each for each in self.kind.columns if any(each.name in row.values for row in self.rows)]


def read_file(
    kind: Kind,
    content: bytes,
    zone: ZoneInfo,
    language: str = "en",
    *,
    code_page: str | None = None,
    encoding: str | None = None,
    given: Mapping[str, str | None] | None = None,
    currencies: Iterable[str] = (),
) -> Reading:
    """Blocks. What is wrong with the file is in the answer, and is never raised; a wrong option is a ValueError.

    `zone` and `code_page` are the venue's, which its clock tells. `encoding` names another code page for this file.
    `given` has values for all rows, by the names of the kind's `options`. `currencies` takes only their rates.
    """
    code_page = encoding_named(code_page or DEFAULT_CODE_PAGE)
    encoding = encoding_named(encoding) if encoding else ""
    options = read_options(kind, given or {}, currencies, zone, language)
    sheets: list[Sheet] = []
    try:
        if len(content) > MAX_FILE_BYTES:
            raise Unreadable("FILE_TOO_LARGE", most=MAX_FILE_BYTES // _MIB)
        if is_workbook(content):
            sheets = read_workbook(content, code_page, encoding)
        else:
            sheets = [read_csv(content, encoding or code_page, kind.headings_in)]
        sheet, header_line = find_table(kind, sheets)
        header = read_header(kind, header_line, options.given, language)
        reading = _Table(kind, sheet, header, options, zone, language).read()
    except Unreadable as cause:
        reading = Reading(kind, language, problems=[cause.problem(language)])
    return replace(reading, encoding=sheets[0].encoding) if sheets else reading


class _Table:
    def __init__(
        self, kind: Kind, sheet: Sheet, header: Header, options: Options, zone: ZoneInfo, language: str
    ) -> None:
        self._kind = kind
        self._header = header
        self._options = options
        self._language = language
        self._above = [line for line in sheet.lines if line.number < header.line.number]
        self._below = [line for line in sheet.lines[len(self._above) :] if not self._is_header(line)]
        if len(self._below) > MAX_IMPORT_ROWS or len(sheet.lines) >= MAX_LINES:
            raise Unreadable("TOO_MANY_ROWS", most=MAX_IMPORT_ROWS)
        self._numeric = [place for place, column in header.columns.items() if isinstance(column.form, Number)]
        figures = (line.cells[place] for line in self._below for place in self._numeric if place in line.cells)
        self._habits = Habits(zone, decimal_mark(sheet, figures), sheet.epoch)

    def _is_header(self, line: Line) -> bool:
        """Printed reports and joined files repeat it."""
        return line.cells == self._header.line.cells

    def read(self) -> Reading:
        rows, problems = [], list(self._header.problems)
        for line in self._above:
            values, found = self._read_line(line)
            if len(values) > 1 and not found:
                problems.append(Unreadable("ROW_ABOVE_HEADER").problem(self._language, line.number))
        named, met = self._options.currencies, set()
        for line in self._below:
            values, found = self._read_line(line)
            met.add(currency := values.get("currency"))
            if named and currency and currency not in named:
                continue
            problems += found
            if values and not found and not self._header.problems:
                rows.append(Row(line.number, self._completed(values)))
        if absent := ", ".join(sorted(named - met)):
            problems.append(Unreadable("CURRENCY_NOT_IN_FILE", value=absent).problem(self._language))
        if not (rows or problems):
            raise Unreadable("NO_ROWS")
        if sum(len(text.encode()) for row in rows for text in row.values.values()) > _MAX_TEXT_BYTES:
            raise Unreadable("TOO_MUCH_TEXT", most=_MAX_TEXT_BYTES // _MIB)
        if (rest := len(problems) - _MAX_PROBLEMS) > 0:
            problems[_MAX_PROBLEMS:] = [Unreadable("TOO_MANY_PROBLEMS", count=rest).problem(self._language)]
        # A bank lists every currency that it knows, so one that is new to the exchange is taken only by name.
        bank = self._header.bank_table
        arguments = {"quoted_in": bank.quoted_in, "only_in_use": not named} if bank else {}
        return Reading(self._kind, self._language, rows, problems, self._header.written, arguments=arguments)

    def _completed(self, values: dict[str, str]) -> dict[str, str]:
        every = self._header.defaults | values
        return {each.name: every[each.name] for each in self._kind.columns if each.name in every}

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
                elif column.name in header.needed:
                    raise Unreadable("MISSING_VALUE")
            except Unreadable as cause:
                problems.append(cause.problem(self._language, line.number, header.written[column.name]))
        return values, problems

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
        required = [place for place, column in header.columns.items() if column.name in header.needed]
        first, *rest = cells.values()
        if 2 * sum(place not in cells for place in required) > len(required):
            yield Unreadable("NOT_A_RECORD", value=text_of(first)), ""
        if spelling(text_of(first)) in _TOTALS and all(map(is_number, rest)):
            yield Unreadable("TOTAL_ROW", value=first), ""

    def _may_be_split(self, place: int) -> bool:
        return not isinstance(self._header.columns[place].form, Whole)

    def _read_cell(self, column: Column, cell: Cell) -> str:
        if cell in (NO_RESULT, EMPTY_RESULT):
            raise Unreadable("FORMULA_NOT_CALCULATED" if cell == NO_RESULT else "FORMULA_WITHOUT_VALUE")
        if isinstance(cell, Failure) or (isinstance(cell, str) and _FORMULA_ERROR.fullmatch(cell)):
            raise Unreadable("FORMULA_ERROR", value=cell)
        value = column.form.read(cell, self._habits)
        if (given := self._options.given.get(column.name, value)) != value:
            raise Unreadable("AGAINST_OPTION", value=value, given=given, name=column.name)
        return value
