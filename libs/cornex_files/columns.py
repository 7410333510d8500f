"""How a kind of file is described."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cornex_files.forms import Form, spelling
from cornex_files.sheets import Cell, Line


@dataclass(frozen=True)
class Column:
    """`name` is also the field of the RPC's row. One that `has_option` may be given once for all rows."""

    name: str
    russian: str
    form: Form
    required: bool = False
    aliases: tuple[str, ...] = ()
    english: str = ""
    has_option: bool = False

    def heading(self, language: str) -> str:
        return self.russian if language == "ru" else self.english or self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class BankTable:
    """A central bank's own table of rates, which is known by the heading of its currencies' codes.

    Its rates are in `quoted_in`, and are of this `type` unless the user says otherwise.
    """

    heading: str
    passed_over: tuple[str, ...]
    quoted_in: str
    type: str


@dataclass(frozen=True)
class Kind:
    """`method` finds the import's RPC in a client, blocking or not. A `confirmable` one refuses unusual values."""

    name: str
    about: str
    roles: tuple[str, ...]
    method: Callable[[Any], Callable[..., Any]]
    columns: Sequence[Column]
    confirmable: bool = False
    bank_tables: Sequence[BankTable] = ()

    @property
    def options(self) -> list[Column]:
        return [column for column in self.columns if column.has_option]

    @cached_property
    def _by_spelling(self) -> dict[str, Column]:
        return {
            spelling(heading): column
            for column in self.columns
            for heading in (column.name, column.heading("en"), column.russian, *column.aliases)
        }

    def column_headed(self, cell: Cell) -> Column | None:
        return self._by_spelling.get(spelling(cell)) if isinstance(cell, str) else None

    def bank_table_headed(self, line: Line) -> BankTable | None:
        headings = {spelling(cell) for cell in line.cells.values() if isinstance(cell, str)}
        return next((each for each in self.bank_tables if spelling(each.heading) in headings), None)

    def headings_in(self, line: Line) -> int:
        return sum(self.column_headed(cell) is not None for cell in line.cells.values())
