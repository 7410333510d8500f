"""Tables for people and JSON for programs. Users' text is printed as text, never as markup."""

import json
import shutil
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cornex_cli.brief_tables import brief_tables

# Figures are never folded or cut to fit.
_UNLIMITED_WIDTH = 10_000


def to_json(model: Any, indent: int | None = 2) -> str:
    """Decimals are strings, so that no reader turns them into floats."""

    def plain(value: Any) -> Any:
        if isinstance(value, Decimal):
            return format(value, "f")
        return value.isoformat() if isinstance(value, date) else asdict(value)

    return json.dumps(model, default=plain, ensure_ascii=False, indent=indent)


class Printer:
    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._console = Console(width=_UNLIMITED_WIDTH, highlight=False, file=sys.stdout)
        self._terminal_width = shutil.get_terminal_size((_UNLIMITED_WIDTH, 0)).columns

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(text, style))

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self._console.print(self._table(headers, list(rows)))

    def models(self, models: Iterable[Any], columns: Sequence[str] = ()) -> None:
        records = [_for_people(model) for model in models]
        names = dict.fromkeys(name for record in records for name in record)
        if strangers := [name for name in columns if records and name not in names]:
            raise ValueError(f"There is no column {strangers[0]!r}; choose from {', '.join(names)}.")
        self._records([{name: record.get(name) for name in columns or record} for record in records])

    def model(self, model: Any) -> None:
        self._record(_for_people(model))

    def item(self, model: Any) -> None:
        """One of a stream: a line, unless it holds lists."""
        values = _for_people(model)
        if any(map(_is_table, values.values())):
            self._record(values)
            self.line()
        else:
            self.line(self._text(values))

    def _table(self, headers: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False)
        for index, header in enumerate(headers):
            numeric = any(type(row[index]) in (int, Decimal) for row in rows)
            table.add_column(header, justify="right" if numeric else "left")
        for row in rows:
            table.add_row(*(Text(self._text(value)) for value in row))
        return table

    def _record(self, values: dict[str, Any]) -> None:
        """Its values one to a line, and then a table for each list in it."""
        lists = {name: value for name, value in values.items() if _is_table(value)}
        grid = Table.grid(padding=(0, 2))
        for name, value in values.items():
            if name not in lists and self._text(value):
                grid.add_row(Text(name, "bold"), Text(self._text(value)))
        if grid.row_count or not lists:
            self._console.print(grid if grid.row_count else "(none)")
        for name, records in lists.items():
            self.line(f"\n{name}", "bold")
            self._records(records, f"{name} ")

    def _records(self, records: Sequence[dict[str, Any]], label: str = "") -> None:
        """A table if it fits the terminal; or its main columns, where those are known; or one record after another."""
        if not (rows := [_flat(record) for record in records]):
            self.line("(none)")
            return
        known = list(dict.fromkeys(name for row in rows for name in row))
        whole = [name for name in known if any(self._text(row.get(name)) for row in rows)]
        for parts in ([whole], brief_tables(known) if len(rows) > 1 else []):
            tables = [self._table(names, [[row.get(name) for name in names] for row in rows]) for names in parts]
            if tables and all(self._console.measure(table).maximum <= self._terminal_width for table in tables):
                for table in tables:
                    self._console.print(table)
                if parts != [whole]:
                    self.line("For all columns, widen the terminal or add --json.", "dim")
                return
        for number, row in enumerate(rows, 1):
            self.line(f"── {label}{number} ──", "dim")
            self._record(row)

    def _text(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, datetime):
            return value.astimezone(self._zone).strftime("%Y-%m-%d %H:%M:%S")
        if isinstance(value, Decimal):
            return format(value, "f")
        if isinstance(value, dict):
            return " ".join(f"{name}={text}" for name, each in _flat(value).items() if (text := self._text(each)))
        if isinstance(value, list | tuple):
            are_sentences = all(isinstance(each, str) and each.endswith(".") for each in value)
            return ("\n" if are_sentences else ", ").join(
                f"({self._text(each)})" if isinstance(each, dict) else self._text(each) for each in value
            )
        return "" if value is None else str(value)


def print_item(printer: Printer | None, model: Any) -> None:
    if printer:
        printer.item(model)
    else:
        print(to_json(model, indent=None), flush=True)


def _for_people(model: Any) -> dict[str, Any]:
    """An explanation only repeats, for programs, the sentence beside it."""

    def without_explanations(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: value for name, value in fields if not name.endswith(("explanation", "explanations"))}

    return _flat(asdict(model, dict_factory=without_explanations))


def _is_table(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(each, dict) for each in value)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A nested record's values are named "parent.name". Terms and orders keep their own names, unless those clash."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if not isinstance(value, dict):
            flat[name] = value
            continue
        inner = _flat(value)
        alone = name in ("terms", "order") and not inner.keys() & record.keys()
        flat |= inner if alone else {f"{name}.{key}": each for key, each in inner.items()}
    return flat
