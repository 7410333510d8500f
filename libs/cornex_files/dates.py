"""Dates and times of day as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from cornex_core.text import FIRST_YEAR, LAST_YEAR
from cornex_files.problems import Unreadable
from cornex_files.sheets import Cell, text_of

# A date cell that has lost its format, or has been given a number's.
_SERIAL = re.compile("([0-9]{2})[ ,]?([0-9]{3})(?:[.,]([0-9]+))?")
_SECONDS_PER_DAY = 86_400
_ENGLISH = "january february march april may june july august september october november december"
_RUSSIAN = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"
_MONTHS = {
    name[:length]: number
    for names in (_ENGLISH, _RUSSIAN)
    for number, name in enumerate(names.split(), 1)
    for length in range(3, len(name) + 1)
} | {"май": 5}
_WITH_TIME = re.compile(r"(.+?)(?:t|,? )([0-9]{1,2}:[0-9:.]+(?: ?[ap]m)?) ?(z|utc|[+-][0-9]{2}(?::?[0-9]{2})?)?")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-./]([0-9]{1,2})[-./]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2}) ?([-./]) ?([0-9]{1,2}) ?\2 ?([0-9]{4}|[0-9]{2})")
_DAY, _MONTH, _YEAR = "(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<month>[^\W\d]+)", "(?P<year>(?:[0-9]{2}){1,2})"
_NAMED = [re.compile("[-., /]+".join(parts)) for parts in ((_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR))]
_TIME = re.compile(r"([0-9]{1,2})(?:[:.-]([0-9]{2})(?::([0-9]{2})(?:\.0+)?)?)? ?(?:([ap])\.?m\.?)?")


def serial_date(cell: Cell, epoch: date) -> tuple[date, bool] | None:
    """The day that a bare number stands for in a spreadsheet, and whether it has a time too."""
    if not (found := _SERIAL.fullmatch(text_of(cell))):
        return None
    day = epoch + timedelta(days=int(found[1] + found[2]))
    return (day, bool((found[3] or "").strip("0"))) if FIRST_YEAR <= day.year <= LAST_YEAR else None


def read_date(cell: Cell, zone: ZoneInfo, epoch: date) -> date:
    day, has_time = serial_date(cell, epoch) or (None, False)
    if has_time:
        raise Unreadable("TIME_IN_DATE", value=text_of(cell))
    with suppress(ValueError, ArithmeticError):
        day = day or _date(cell, zone)
    if not day or not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Unreadable("BAD_DATE", value=text_of(cell))
    return day


def _date(cell: Cell, zone: ZoneInfo) -> date | None:
    if isinstance(cell, date) and not isinstance(cell, datetime):
        return cell
    text = re.sub(r" ?(?:г\.?|года)$", "", text_of(cell).lower().translate(str.maketrans("–‑−", "---")))
    if not (timed := _WITH_TIME.fullmatch(text)):
        return _written_date(text)
    if not ((day := _written_date(timed[1])) and (at := _written_time(timed[2]))):
        return None
    if at == time.min:
        return day
    if offset := timed[3]:
        # Programs export the venue's midnight as an hour of the day before, in UTC.
        local = datetime.fromisoformat(f"{day}T{at}{'Z' if offset.isalpha() else offset}").astimezone(zone)
        if local.time() == time.min:
            return local.date()
    raise Unreadable("TIME_IN_DATE", value=text_of(cell))


def _written_date(text: str) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return date(*(int(part) for part in found.groups() if part))
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), found[4]
        orders = [(_year(year), second, first)]
        # Only with dots is the order always day, month, year.
        if found[2] != ".":
            orders += [(_year(year), first, second), *([(2000 + first, second, int(year))] if len(year) == 2 else [])]
        return _only_reading(text, orders)
    for pattern in _NAMED:
        if (found := pattern.fullmatch(text)) and found["month"].rstrip("ь") in _MONTHS:
            return date(_year(found["year"]), _MONTHS[found["month"].rstrip("ь")], int(found["day"]))
    return None


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) == 2 else 0)


def _only_reading(text: str, orders: list[tuple[int, int, int]]) -> date | None:
    readings: dict[date, None] = {}
    for order in orders:
        with suppress(ValueError):
            readings[date(*order)] = None
    if len(readings) > 1:
        first, second, *_ = readings
        raise Unreadable("AMBIGUOUS_DATE", value=text, first=first, second=second)
    return next(iter(readings), None)


def read_time(cell: Cell) -> time:
    at = None
    if isinstance(cell, datetime) and cell.year < 1905:  # A time with the spreadsheet's own first day.
        cell = cell.time()
    if isinstance(cell, time):
        at = _to_the_second(cell.hour * 3600 + cell.minute * 60 + cell.second + round(cell.microsecond / 10**6))
    elif isinstance(cell, Decimal) and cell.is_finite() and 0 <= cell < 1:  # A time cell that has lost its format.
        at = _to_the_second(round(cell * _SECONDS_PER_DAY))
    elif isinstance(cell, str):
        with suppress(ValueError):
            at = _written_time(cell.lower())
    if at is None:
        raise Unreadable("BAD_TIME", value=text_of(cell))
    return at


def _to_the_second(seconds: int) -> time | None:
    return time(seconds // 3600, seconds // 60 % 60, seconds % 60) if seconds < _SECONDS_PER_DAY else None


def _written_time(text: str) -> time | None:
    # 0.50 may as well be half a day.
    if not (found := _TIME.fullmatch(text)) or not (found[2] or found[4]) or text.startswith("0."):
        return None
    hour = int(found[1])
    if found[4]:
        hour = hour % 12 + 12 * (found[4] == "p") if 1 <= hour <= 12 else 24
    return time(hour, int(found[2] or 0), int(found[3] or 0))
