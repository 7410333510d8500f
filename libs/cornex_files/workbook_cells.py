"""What XLSX and XLS share: how a workbook's values become cells, and its rows lines."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

from cornex_files.sheets import MAX_LINES, Cell, Line, Percentage, line_of

# The parts of a number's format that are only printed beside it.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')


def cell_of(value: Any, number_format: str = "") -> Cell:
    if isinstance(value, timedelta):
        is_time = timedelta() <= value < timedelta(days=1)
        return (datetime.min + value).time() if is_time else str(value)  # noqa: DTZ901
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, _LITERALS.sub("", number_format))
    cell: Cell = value
    return cell


def _number(value: float, number_format: str) -> Cell:
    # A spreadsheet shows 15 digits. The rest is the noise of binary fractions.
    digits = format(value, ".15g")
    if "%" in number_format:
        return Percentage(digits)
    if re.fullmatch("00+", number_format) and digits.isdigit():  # Such as 000123, in a code or a reference.
        return digits.zfill(len(number_format))
    return Decimal(digits)


def first_lines(rows: Iterable[tuple[int, Iterable[tuple[int, Cell]]]]) -> list[Line]:
    """Those with anything in them, and no more than it takes to tell that there are too many."""
    lines = (line for number, cells in rows if (line := line_of(number, cells)).cells)
    return sorted(islice(lines, MAX_LINES), key=lambda line: line.number)


def filled_down(lines: list[Line], merged: Iterable[tuple[int, int, int]]) -> list[Line]:
    """A cell that is merged down belongs to each of its rows. `merged` has the first row, the last and the column."""
    numbers = [line.number for line in lines]
    for first, last, column in merged:
        spanned = lines[bisect_left(numbers, first) : bisect_right(numbers, last)]
        if spanned and spanned[0].number == first and column in spanned[0].cells:
            for line in spanned[1:]:
                line.cells[column] = spanned[0].cells[column]
    return [Line(line.number, dict(sorted(line.cells.items()))) for line in lines]
