"""What every format is read into: the filled cells of the rows that have any."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal

from cornex_core.import_limits import MAX_IMPORT_ROWS
from cornex_files.problems import Unreadable


class Percentage(Decimal):
    """A workbook's number that is shown as a percentage. The value is the fraction."""


@dataclass(frozen=True)
class Failure:
    """A workbook's cell that has no value, and must not pass for an empty one."""

    shown: str

    def __str__(self) -> str:
        return self.shown


# A Decimal is a workbook's own number, so unlike text it has no separators to interpret.
Cell = str | bool | Decimal | date | datetime | time | Failure
# A formula with no saved result; and one in XLS, where that looks the same as an empty text.
NO_RESULT, EMPTY_RESULT = Failure("=…"), Failure('=""')
SPREADSHEET_EPOCH = date(1899, 12, 30)
MAX_TITLE_ROWS = 50
MAX_CELLS = 100
# One more than a file may have, so that the reader can tell that it is too long.
MAX_LINES = MAX_TITLE_ROWS + MAX_IMPORT_ROWS + 1
# Left by copying. Arabic and Indic scripts keep their joiners, and an override stays, so that its text is refused.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202c\u2060\ufeff]|(?<![\u0600-\u0dff])[\u200c\u200d]")
# How exports keep a spreadsheet from reading text as a number or a formula.
_GUARDED = re.compile(r'="([^"]*)"|\'([=+@0-9-].*)')


@dataclass(frozen=True)
class Line:
    """`cells` is by column, from 0. In a CSV of commas, `width` counts the empty cells too."""

    number: int
    cells: dict[int, Cell]
    width: int = 0


@dataclass(frozen=True)
class Sheet:
    """Dates' serial numbers count from the `epoch`. A format whose text is always Unicode has no `encoding`."""

    lines: list[Line]
    name: str = ""
    separator: str = ""
    epoch: date = SPREADSHEET_EPOCH
    encoding: str = ""


def line_of(number: int, cells: Iterable[tuple[int, Cell]], width: int = 0) -> Line:
    filled: dict[int, Cell] = {}
    for column, cell in _tidied(cells):
        filled[column] = cell
        if len(filled) > MAX_CELLS:
            raise Unreadable("TOO_MANY_COLUMNS", number, most=MAX_CELLS)
    return Line(number, filled, width)


def _tidied(cells: Iterable[tuple[int, Cell]]) -> Iterator[tuple[int, Cell]]:
    for column, cell in cells:
        if cell and isinstance(cell, str):
            cell = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
            if guarded := _GUARDED.fullmatch(cell):
                cell = guarded[2] or guarded[1]
        if cell != "":
            yield column, cell


def text_of(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Percentage):
        return f"{cell.scaleb(2):f}%"
    return format(cell, "f") if isinstance(cell, Decimal) else str(cell)


def column_letters(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)
