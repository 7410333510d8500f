"""Figures, times and the SDK's models as text in one language, and as the cells of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from cornex.catalogue import field_form
from cornex_workstation.language import Language
from cornex_workstation.schema import Field, fields_along

# Digits are grouped by a space in both languages, so that no reader takes a comma for the wrong sign.
_GROUP = "\N{NO-BREAK SPACE}"
_NUMBERED = ("_id", "_ids", "lot", "number", "card", "year")
_UNBROKEN_CHARACTERS = 48
_ALIGNED = ("decimal", "integer")


@dataclass(frozen=True)
class Cell:
    """`style` is the cell's CSS classes."""

    text: str
    style: str = ""


@dataclass(frozen=True)
class Column:
    heading: Cell
    cells: Sequence[Cell]


def places_of(value: object) -> int:
    return max(0, -int(value.as_tuple().exponent)) if isinstance(value, Decimal) else 0


def _padding(value: object, places: int) -> str:
    """Blanks, since zeros would claim a finer tick than a price has."""
    if not isinstance(value, Decimal) or places_of(value) >= places:
        return ""
    return ("" if places_of(value) else "\N{PUNCTUATION SPACE}") + "\N{FIGURE SPACE}" * (places - places_of(value))


def _value_at(model: Any, path: str) -> Any:
    for name in path.split("."):
        model = None if model is None else getattr(model, name)
    return model


@dataclass(frozen=True)
class Display:
    language: Language
    zone: ZoneInfo
    today: date

    def figure(self, value: Decimal | int | None, signed: bool = False) -> str:
        """Never rounded."""
        if value is None:
            return ""
        text = f"{Decimal(value):{'+' if signed and value else ''}z,f}"
        text = text.replace(",", _GROUP).replace("-", "\N{MINUS SIGN}")
        return text.replace(".", ",") if self.language.code == "ru" else text

    def typed(self, value: Decimal | int | None) -> str:
        """As a person would put it in an input."""
        return self.figure(value).replace(_GROUP, "").replace("\N{MINUS SIGN}", "-")

    def day(self, value: date) -> str:
        return f"{value:%d.%m.%Y}" if self.language.code == "ru" else value.isoformat()

    def time(self, value: datetime) -> str:
        return f"{value.astimezone(self.zone):%H:%M:%S}"

    def moment(self, value: datetime) -> str:
        return f"{self.day(value.astimezone(self.zone).date())} {self.time(value)}"

    def aligned(self, value: Decimal | int | None, places: int = 2) -> str:
        return self.figure(value) + _padding(value, places)

    def text(self, field: Any, value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value, tuple | list):
            return "; ".join(self.text(field, each) for each in value)
        match field_form(field):
            case "enum":
                return self.language.value(value, field.enum_type.name)
            case "bool":
                return self.language("yes") if value else self.language("no")
            case "date":
                return self.day(value)
            case "time":
                return self.moment(value)
            case "decimal" | "integer" if not field.name.endswith(_NUMBERED):
                return self.figure(value)
        return str(value)

    def columns(self, rows: Sequence[Any], fields: Sequence[Field]) -> list[Column]:
        """Decimal signs line up, times lose their date if all are today's, and a column of no words is left out."""
        columns = []
        for shown in fields:
            path = shown.path
            field, values = fields_along(type(rows[0]).__name__, path)[-1], [_value_at(row, path) for row in rows]
            form, places = field_form(field), max(map(places_of, values))
            style = "figure" if form in _ALIGNED else form
            if form == "time" and all(not each or each.astimezone(self.zone).date() == self.today for each in values):
                cells = [Cell(self.time(each) if each else "", style) for each in values]
            else:
                cells = [
                    Cell(self.text(field, each) + _padding(each, places), _style_of(style, each)) for each in values
                ]
            if form in _ALIGNED or any(cell.text for cell in cells):
                columns.append(Column(Cell(self.language(shown.heading), style), cells))
        return columns

    def facts(self, model: Any, fields: Sequence[Field]) -> list[tuple[str, Cell]]:
        """One model's fields with their headings. Those with nothing to say are left out."""
        return [(each.heading.text, each.cells[0]) for each in self.columns([model], fields) if each.cells[0].text]


def _style_of(style: str, value: Any) -> str:
    if style in ("enum", "bool") and isinstance(value, str | bool):
        return f"{style} is-{str(value).lower()}"
    if isinstance(value, str | tuple) and len(str(value)) > _UNBROKEN_CHARACTERS:
        return f"{style} long"
    return f"{style} negative" if isinstance(value, Decimal | int) and value < 0 else style
