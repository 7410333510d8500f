"""Finds the table in a file, and what its columns are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cornex_files.columns import Column, Kind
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


@dataclass
class Header:
    """`columns` is by place in the sheet, and `written` by column name. Cells under `passed_over` are not read."""

    line: Line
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


def read_header(kind: Kind, line: Line, language: str) -> Header:
    header = Header(line)
    places: dict[str, int] = {}

    def note(cause: Unreadable, heading: str) -> None:
        header.problems.append(cause.problem(language, line.number, heading))

    for place, cell in line.cells.items():
        written, column = shortened(text_of(cell)), kind.column_headed(cell)
        if column and column.name not in places:
            header.columns[place], header.written[column.name], places[column.name] = column, written, place
            continue
        header.passed_over.add(place)
        if column:
            first, second = column_letters(places[column.name]), column_letters(place)
            note(Unreadable("REPEATED_COLUMN", first=first, second=second, name=column.heading(language)), written)
        elif spelling(written) not in _PASSED_OVER:
            note(Unreadable("UNKNOWN_COLUMN", names=_headings(kind.columns)), written)
    for column in kind.columns:
        if column.name not in places:
            header.written[column.name] = column.heading(language)
            if column.required:
                note(Unreadable("MISSING_COLUMN"), column.heading(language))
    return header
