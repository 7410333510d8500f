"""How a kind of file is described."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cornex_files.forms import Form, spelling
from cornex_files.sheets import Cell, Line


@dataclass(frozen=True)
class Column:
    """`name` is also the field of the RPC's row."""

    name: str
    russian: str
    form: Form
    required: bool = False
    aliases: tuple[str, ...] = ()
    english: str = ""

    def heading(self, language: str) -> str:
        return self.russian if language == "ru" else self.english or self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Kind:
    """`method` finds the import's RPC in a client, blocking or not. A `confirmable` one refuses unusual values."""

    name: str
    about: str
    roles: tuple[str, ...]
    method: Callable[[Any], Callable[..., Any]]
    columns: Sequence[Column]
    confirmable: bool = False

    @cached_property
    def _by_spelling(self) -> dict[str, Column]:
        return {
            spelling(heading): column
            for column in self.columns
            for heading in (column.name, column.heading("en"), column.russian, *column.aliases)
        }

    def column_headed(self, cell: Cell) -> Column | None:
        return self._by_spelling.get(spelling(cell)) if isinstance(cell, str) else None

    def headings_in(self, line: Line) -> int:
        return sum(self.column_headed(cell) is not None for cell in line.cells.values())
