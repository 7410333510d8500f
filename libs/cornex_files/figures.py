"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal

from cornex_files.problems import Unreadable
from cornex_files.sheets import Cell, Sheet, text_of

MAX_DECIMALS = 10
_SPREADSHEET_DIGITS = 15
_EXACT = Context(prec=100)
_MAX_CHARACTERS = 50
_ALIKE = str.maketrans("−–’", "--'")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?"
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[ '.,])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<part>[0-9]*))?(?P<power>[eE][+-]?[0-9]{1,2})? ?(?P<percent>%)?"
)
_EITHER_WAY = re.compile(r"[+-]? ?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def _parts(text: str) -> re.Match[str] | None:
    found = _NUMBER.fullmatch(text.translate(_ALIKE)) if len(text) <= _MAX_CHARACTERS else None
    if not found or not (found["whole"] or found["part"]) or (found["mark"] and found["mark"] == found["group"]):
        return None
    return found


def decimal_mark(sheet: Sheet, figures: Iterable[Cell]) -> str:
    """The one that all the file's plain cases use, if they agree. It decides cases such as 3,215.

    A percentage is often typed as text, in another habit than the file's, so it counts only where nothing else does.
    """
    in_numbers: set[str] = set()
    in_percentages: set[str] = set()
    for cell in figures:
        found = _parts(cell) if isinstance(cell, str) and not _EITHER_WAY.fullmatch(cell) else None
        if found and (mark := found["mark"] or {".": ",", ",": "."}.get(found["group"])):
            (in_percentages if found["percent"] else in_numbers).add(mark)
    if not (marks := in_numbers or in_percentages):
        # A spreadsheet separates with semicolons where its decimal mark is the comma, and 18.400 may be thousands.
        return "" if sheet.separator == ";" else "."
    return marks.pop() if len(marks) == 1 else ""


def check_digits(cell: Cell) -> None:
    """A spreadsheet keeps 15 digits of a long number, and saves it in CSV as 1.23457E+17."""
    if isinstance(cell, Decimal):
        is_cut = not cell.is_finite() or cell.adjusted() >= _SPREADSHEET_DIGITS
    else:
        is_cut = bool(re.fullmatch(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}", text_of(cell)))
    if is_cut:
        raise Unreadable("LOST_DIGITS", value=cell)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, Decimal) or (isinstance(cell, str) and _parts(cell) is not None)


def read_number(cell: Cell, mark: str) -> tuple[Decimal, bool]:
    """The value, and whether it was written as a percentage."""
    if isinstance(cell, Decimal):
        check_digits(cell)
        return _without_noise(cell, cell), False
    if not isinstance(cell, str) or not (found := _parts(cell)):
        raise Unreadable("BAD_NUMBER", value=text_of(cell))
    if (either := _EITHER_WAY.fullmatch(cell.translate(_ALIKE))) and either[1] != mark:
        raise Unreadable("AMBIGUOUS_NUMBER", value=cell, whole=re.sub("[.,]", "", cell), fraction=f"{cell}0")
    # A spreadsheet writes 18250 as 1.83E+04.
    if found["power"] and int(found["power"][1:]) > len(found["part"] or ""):
        raise Unreadable("LOST_DIGITS", value=cell)
    whole = re.sub("[^0-9]", "", found["whole"])
    value = Decimal(f"{found['sign']}0{whole}.{found['part'] or ''}{found['power'] or ''}")
    return _without_noise(value.scaleb(-2, _EXACT) if found["percent"] else value, cell), bool(found["percent"])


def _without_noise(value: Decimal, cell: Cell) -> Decimal:
    """A formula leaves 0.10000000000000853 for 68.4 - 68.3, and programs write 0.1 + 0.2 with 17 digits."""
    if _decimals(value) <= MAX_DECIMALS:
        return value
    near = value.quantize(Decimal("1e-8"), context=_EXACT)
    if abs(value - near) < Decimal("1e-11"):
        return near
    if _decimals(shown := Context(prec=_SPREADSHEET_DIGITS).plus(value)) <= 4:
        return shown
    raise Unreadable("TOO_MANY_DECIMALS", value=text_of(cell), most=MAX_DECIMALS)


def _decimals(value: Decimal) -> int:
    return len(plain(value).partition(".")[2])


def plain(value: Decimal) -> str:
    """One text for each value: 27.50 and 27.5 are the same."""
    return format(value.normalize(_EXACT), "f") if value else "0"
