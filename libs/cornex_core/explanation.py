"""Why something was refused or done, as a key with typed values.

A rule never writes a sentence. `cornex_sentences` makes one from the key and the values, at the edge of a service, so
the same explanation can be told in any language and currency, and a program can read its values.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Money:
    """A sum in minor units, such as kopecks. Without a `currency` it is in the clearing currency."""

    minor_units: int
    currency: str = ""


@dataclass(frozen=True, slots=True)
class Quantity:
    """An amount of goods."""

    thousandths: int


@dataclass(frozen=True, slots=True)
class Term:
    """A word of the exchange's own vocabulary, such as a field's name or a status, which a translation replaces.

    A plain `str` is a code or a user's text, and is shown as it is.
    """

    name: str


# A `datetime` is told in the zone that it carries, a tuple as a list, and None as nothing.
Value: TypeAlias = (
    "str | int | Decimal | Fraction | Money | Quantity | Term | date | time | datetime | Explanation"
    " | tuple[Value, ...] | None"
)


class Explanation:
    """Why something was refused or done.

    `key` names a sentence in `cornex_sentences`, such as "BAD_OPTION.secured", and `values` fill its gaps.
    """

    __slots__ = ("key", "values")

    def __init__(self, key: str, /, **values: Value) -> None:
        self.key = key
        self.values: Mapping[str, Value] = values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Explanation) and (self.key, self.values) == (other.key, other.values)

    def __repr__(self) -> str:
        return f"{self.key}({', '.join(f'{name}={value!r}' for name, value in self.values.items())})"


class Quoted(Explanation):
    """An explanation whose sentence has been made already: by another service, or in a stored answer."""

    __slots__ = ("text",)

    def __init__(self, text: str, key: str = "", /, **values: Value) -> None:
        super().__init__(key, **values)
        self.text = text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quoted) and self.text == other.text

    def __repr__(self) -> str:
        return repr(self.text)
