"""Finds the table in a file, and what its columns are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cornex_files.columns import BankTable, Column, Kind
from cornex_files.forms import spelling
from cornex_files.problems import Problem, Unreadable, shortened
from cornex_files.sheets import MAX_TITLE_ROWS, Line, Sheet, column_letters, text_of

_LEAST_HEADINGS = 2
# A cover sheet has titles, and labels with their values. Anything wider may be rows that were meant to be imported.
_WIDEST_NOTE = 2
# Any other unknown heading may be a misspelt one, whose values would be lost in silence.
_ROW_COUNTERS = ("№", "#", "№ п/п", "п/п", "No")
_REMARKS = ("Remark", "Remarks", "Note", "Notes", "Comment", "Comments", "Примечание", "Примечания", "Комментарий")
_PASSED_OVER = {spelling(each) for each in (*_ROW_COUNTERS, *_REMARKS)}
# A bank's table is for a day that need not be today, and for as many units as the bank chooses.
_NEEDED_OF_A_BANK = ("date", "units")


@dataclass
class Header:
    """`columns` is by place in the sheet, and `written` by column name. Cells under `passed_over` are not read.

    `needed` names the columns that each row must fill, and `defaults` has the values of those that it leaves empty.
    """

    line: Line
    bank_table: BankTable | None
    defaults: dict[str, str]
    needed: set[str] = field(default_factory=set)
    columns: dict[int, Column] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    passed_over: set[int] = field(default_factory=set)
    problems: list[Problem] = field(default_factory=list)


def find_table(kind: Kind, sheets: Sequence[Sheet]) -> tuple[Sheet, Line]:
    filled = [sheet for sheet in sheets if sheet.lines]
    if not filled:
        raise Unreadable("EMPTY_FILE")
    headed = [(sheet, _header_line(kind, sheet)) for sheet in filled]
    tables = [sheet for sheet, line in headed if line or any(len(each.cells) > _WIDEST_NOTE for each in sheet.lines)]
    if len(tables) > 1:
        raise Unreadable("SEVERAL_SHEETS", names=", ".join(f"“{shortened(sheet.name)}”" for sheet in tables[:10]))
    for sheet, line in headed:
        if line:
            return sheet, line
    needed = [column for column in kind.columns if column.required] or kind.columns
    raise Unreadable("NO_HEADER", most=MAX_TITLE_ROWS, names=_headings(needed))


def _header_line(kind: Kind, sheet: Sheet) -> Line | None:
    line = max(sheet.lines[:MAX_TITLE_ROWS], key=kind.headings_in)
    return line if kind.headings_in(line) >= _LEAST_HEADINGS else None


def _headings(columns: Iterable[Column]) -> tuple[str, ...]:
    return tuple("; ".join(column.heading(language) for column in columns) for language in ("en", "ru"))


def read_header(kind: Kind, line: Line, given: Mapping[str, str], language: str) -> Header:
    bank = kind.bank_table_headed(line)
    header = Header(line, bank, ({"type": bank.type} if bank else {}) | dict(given))
    passed_over = _PASSED_OVER | {spelling(each) for each in (bank.passed_over if bank else ())}
    places: dict[str, int] = {}

    def note(cause: Unreadable, heading: str) -> None:
        header.problems.append(cause.problem(language, line.number, heading))

    for place, cell in line.cells.items():
        written = shortened(text_of(cell))
        column = None if spelling(written) in passed_over else kind.column_headed(cell)
        if column and column.name not in places:
            header.columns[place], header.written[column.name], places[column.name] = column, written, place
            continue
        header.passed_over.add(place)
        if column:
            first, second = column_letters(places[column.name]), column_letters(place)
            note(Unreadable("REPEATED_COLUMN", first=first, second=second, name=column.heading(language)), written)
        elif spelling(written) not in passed_over:
            note(Unreadable("UNKNOWN_COLUMN", names=_headings(kind.columns)), written)
    for column in kind.columns:
        if (column.required or (bank and column.name in _NEEDED_OF_A_BANK)) and column.name not in header.defaults:
            header.needed.add(column.name)
        if column.name not in places:
            header.written[column.name] = column.heading(language)
            if column.name in header.needed:
                reason = "MISSING_OPTION" if column.has_option else "MISSING_COLUMN"
                note(Unreadable(reason, name=column.name), column.heading(language))
    return header
