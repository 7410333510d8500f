"""What a column's cells hold. Each form reads a cell into one text, however it was written."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from zoneinfo import ZoneInfo

from cornex_core.text import EMAIL_PATTERN, control_in
from cornex_files.dates import read_date, read_time, serial_date
from cornex_files.figures import check_digits, plain, read_number
from cornex_files.problems import Unreadable
from cornex_files.sheets import Cell, text_of

MAX_TEXT_CHARACTERS = 200
_MAX_ITEMS = 400
_ITEM_SEPARATOR = "; "
_ROUBLES = re.compile(r"^(?:₽|rub) ?| ?(?:₽|rub|руб\.?|р\.?)$", re.IGNORECASE)


def spelling(text: str) -> str:
    """Headings and choices are the same whatever their case, spaces and punctuation. A % sign changes the meaning."""
    return re.sub(r"[^\w%№#]|_", "", text.casefold().replace("ё", "е"))


@dataclass(frozen=True)
class Habits:
    """What is known of the whole file."""

    zone: ZoneInfo
    decimal_mark: str
    epoch: date


class Form(ABC):
    @abstractmethod
    def read(self, cell: Cell, habits: Habits) -> str:
        """Raises Unreadable."""

    def argument(self, text: str) -> object:
        """What the SDK takes for a text that `read` gave."""
        return text


class Text(Form):
    def read(self, cell: Cell, habits: Habits) -> str:
        check_digits(cell)
        text = text_of(cell)
        if len(text) > MAX_TEXT_CHARACTERS or control_in(text):
            raise Unreadable("BAD_TEXT", most=MAX_TEXT_CHARACTERS)
        if "\ufffd" in text or "???" in text:
            raise Unreadable("LOST_LETTERS", value=text)
        return text


class TextOfTerms(Text):
    """Words that go into a contract. A bare number there may be a date, and may as well be a sum or a standard."""

    def read(self, cell: Cell, habits: Habits) -> str:
        if serial := serial_date(cell, habits.epoch):
            raise Unreadable("DATE_OR_NUMBER", value=text_of(cell), day=serial[0])
        return super().read(cell, habits)


class TextOrDate(Text):
    """A spreadsheet turns a text that is only a date into a date cell, and both must read alike."""

    def read(self, cell: Cell, habits: Habits) -> str:
        if serial_date(cell, habits.epoch):
            return Date().read(cell, habits)
        if not text_of(cell).isdigit():
            with suppress(Unreadable):
                return Date().read(cell, habits)
        return super().read(cell, habits)


@dataclass(frozen=True)
class Code(Form):
    pattern: str = "[A-Z0-9][A-Z0-9._-]{0,31}(?<![.])"
    reason: str = "BAD_CODE"

    def read(self, cell: Cell, habits: Habits) -> str:
        text = plain(read_number(cell, "")[0]) if isinstance(cell, Decimal) else text_of(cell)
        code = text.translate(str.maketrans("–‑−", "---"))
        if not (isinstance(cell, str | Decimal) and code.isascii() and re.fullmatch(self.pattern, code.upper())):
            raise Unreadable(self.reason, value=text)
        return code.upper()


class Email(Form):
    def read(self, cell: Cell, habits: Habits) -> str:
        text = text_of(cell)
        if len(text) > MAX_TEXT_CHARACTERS or not re.fullmatch(EMAIL_PATTERN, text):
            raise Unreadable("BAD_EMAIL", value=text)
        return text.lower()


class HsCode(Form):
    """The Harmonized System counts in pairs of digits, so an odd number of them has lost its leading zero."""

    def read(self, cell: Cell, habits: Habits) -> str:
        text = text_of(cell)
        # The tariff prints 0405 10 110 0. A later group of four digits may as well be a second code.
        if not re.fullmatch(r"[0-9]{3,10}|[0-9]{4}(?: [0-9]{1,3})+|[0-9]{4}(?:\.[0-9]{2})+", text):
            raise Unreadable("BAD_HS_CODE", value=text)
        digits = re.sub("[ .]", "", text)
        if len(digits) > 10 or (len(digits) % 2 and (digits != text or digits.startswith("0"))):
            raise Unreadable("BAD_HS_CODE", value=text)
        return "0" * (len(digits) % 2) + digits


@dataclass(frozen=True)
class Number(Form):
    signed: bool = False
    in_roubles: bool = False
    most: int = 10**18 - 1

    def read(self, cell: Cell, habits: Habits) -> str:
        figure = _ROUBLES.sub("", cell) if self.in_roubles and isinstance(cell, str) else cell
        value = self._value(figure or cell, habits)
        least = -self.most if self.signed else 0
        if not least <= value <= self.most:
            raise Unreadable("OUT_OF_BOUNDS", value=text_of(cell), least=least, most=self.most)
        return plain(value)

    def _value(self, cell: Cell, habits: Habits) -> Decimal:
        value, is_percentage = read_number(cell, habits.decimal_mark)
        if is_percentage:
            raise Unreadable("BAD_NUMBER", value=cell)
        return value


@dataclass(frozen=True)
class Whole(Number):
    most: int = 2**31 - 1

    def _value(self, cell: Cell, habits: Habits) -> Decimal:
        # Whatever the file's decimal mark, a count written as 1,000 is as likely to be a thousand.
        value = super()._value(cell, replace(habits, decimal_mark=""))
        if value != value.to_integral_value():
            raise Unreadable("NOT_WHOLE", value=text_of(cell))
        return value


class Rate(Number):
    """A fraction or a percentage. A workbook's percent cell holds the fraction."""

    def _value(self, cell: Cell, habits: Habits) -> Decimal:
        value, is_percentage = read_number(cell, habits.decimal_mark)
        if value >= 1 and not is_percentage:
            raise Unreadable("AMBIGUOUS_RATE", value=text_of(cell), percent=plain(value), fraction=plain(value / 100))
        return value


class Date(Form):
    def read(self, cell: Cell, habits: Habits) -> str:
        if len(text_of(cell)) > MAX_TEXT_CHARACTERS:
            raise Unreadable("BAD_DATE", value=cell)
        return read_date(cell, habits.zone, habits.epoch).isoformat()


class Time(Form):
    def read(self, cell: Cell, habits: Habits) -> str:
        at = read_time(cell)
        return at.isoformat("seconds" if at.second else "minutes")


@dataclass(frozen=True, eq=False)
class Choice(Form):
    """Each value has its Russian name first, and then any other words for it."""

    words: Mapping[str, Sequence[str]]

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {spelling(word) or word: value for value, others in self.words.items() for word in (value, *others)}

    def names(self, language: str) -> list[str]:
        return [others[0] if language == "ru" else value.replace("_", " ") for value, others in self.words.items()]

    def read(self, cell: Cell, habits: Habits) -> str:
        text = text_of(cell)
        # Punctuation means something in a figure: -1 is not 1.
        key = text if re.search("[0-9]", text) else spelling(text) or text
        if key not in self._by_spelling:
            raise Unreadable("BAD_CHOICE", value=text, names=tuple(", ".join(self.names(at)) for at in ("en", "ru")))
        return self._by_spelling[key]


class Share(Form):
    def read(self, cell: Cell, habits: Habits) -> str:
        if not (found := re.fullmatch(r"([^ =:]+)(?: ?[=:] ?| )([0-9]{1,9})", text_of(cell))):
            raise Unreadable("BAD_SHARE", value=text_of(cell))
        return f"{Code().read(found[1], habits)}={int(found[2])}"

    def argument(self, text: str) -> object:
        return dict(zip(("client", "lots"), text.split("="), strict=True))


@dataclass(frozen=True)
class ListOf(Form):
    item: Form
    keeps_order: bool = False

    def read(self, cell: Cell, habits: Habits) -> str:
        cells: list[Cell] = [cell]
        if isinstance(cell, str):
            cells = [piece for each in re.split("[;,|]", cell, maxsplit=_MAX_ITEMS) if (piece := each.strip())]
        items = [self.item.read(each, habits) for each in cells or [cell]]
        return _ITEM_SEPARATOR.join(items if self.keeps_order else sorted(set(items)))

    def argument(self, text: str) -> object:
        return [self.item.argument(each) for each in text.split(_ITEM_SEPARATOR)]


YES_OR_NO = Choice({"yes": ("да", "y", "д", "true", "истина", "1", "+"), "no": ("нет", "n", "н", "false", "ложь", "0")})
