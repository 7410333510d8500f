"""A form's inputs. Each stands for a field of an RPC's request, and reads what a person typed into it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from cornex.catalogue import field_form
from cornex.codec import enum_numbers
from cornex_workstation.display import Display
from cornex_workstation.visit import BadInput

_FIGURES = {"decimal": re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,10})?"), "integer": re.compile(r"-?[0-9]{1,18}")}
_GROUPED = re.compile(r"-?[0-9]{1,3}(\s[0-9]{3})+([.,][0-9]+)?")
_RUSSIAN_DATE = re.compile(r"([0-9]{2})\.([0-9]{2})\.([0-9]{4})")


@dataclass(frozen=True)
class Input:
    """`fields` leads from the request to the field, through any message that holds it."""

    path: str
    label: str
    fields: Sequence[Any]
    is_emptiable: bool = False

    @property
    def field(self) -> Any:
        return self.fields[-1]

    @property
    def form(self) -> str:
        return field_form(self.field)

    @property
    def is_required(self) -> bool:
        return not (self.field.containing_oneof or self.field.is_repeated or self.form == "bool")

    @property
    def is_tick_box(self) -> bool:
        """A stored flag gets a choice of yes, no and blank, since a box cannot tell "no" from "leave it"."""
        return self.form == "bool" and not (self.field.containing_oneof or self.is_emptiable)

    @property
    def is_secret(self) -> bool:
        return bool(self.field.GetOptions().debug_redact)

    @property
    def options(self) -> list[str]:
        return list(enum_numbers(self.field.enum_type))

    def read(self, texts: Sequence[str], display: Display) -> Any:
        """None if it was left empty. The items of a list come as several texts, or with semicolons between them."""
        if self.field.is_repeated:
            texts = [item for text in texts for item in text.split(";")]
        if not self.is_secret:
            texts = [text.strip() for text in texts]
        try:
            values = [_value(self.field, text, display) for text in texts if text]
            if self.is_required and not values:
                raise BadInput(display.language("Fill this in."))
        except BadInput as error:
            raise BadInput(f"{display.language(self.label)}: {error}") from None
        return (values if self.field.is_repeated else values[0]) if values else None

    def put(self, arguments: dict[str, Any], value: Any) -> None:
        """A list of messages on the way gets one item."""
        for field in self.fields[:-1]:
            held = arguments.setdefault(field.name, [{}] if field.is_repeated else {})
            arguments = held[0] if field.is_repeated else held
        arguments[self.field.name] = value


def _value(field: Any, text: str, display: Display) -> Any:
    _, form = display.language, field_form(field)
    if form in _FIGURES:
        return _figure(form, text, display)
    if form == "bool":
        if text not in ("yes", "no"):
            raise BadInput(_("{text} is neither yes nor no.", text=text[:40]))
        return text == "yes"
    if form == "message":
        fields, parts = field.message_type.fields, text.split("=")
        if len(parts) > len(fields) or not all(part.strip() for part in parts):
            raise BadInput(_("{text} has an empty part, or too many.", text=text[:40]))
        return {each.name: _value(each, part.strip(), display) for each, part in zip(fields, parts, strict=False)}
    if form not in ("date", "time"):
        return text
    try:
        written = _RUSSIAN_DATE.sub(r"\3-\2-\1", text)
        if form == "date":
            return date.fromisoformat(written)
        moment = datetime.fromisoformat(written)
        if 2000 <= moment.year < 2200:
            return moment if moment.tzinfo else moment.replace(tzinfo=display.zone)
    except ValueError:
        pass
    raise BadInput(_("{text} is not a date of this century or the next.", text=text[:40]))


def _figure(form: str, text: str, display: Display) -> Decimal | int:
    """In English 18,400 may be either of two prices, so a comma is a decimal sign only in Russian."""
    _, plain = display.language, text.replace("\N{MINUS SIGN}", "-")
    if _GROUPED.fullmatch(plain):
        plain = "".join(plain.split())
    if _.code == "ru":
        plain = plain.replace(",", ".")
    if _FIGURES[form].fullmatch(plain):
        return Decimal(plain) if form == "decimal" else int(plain)
    if form == "integer":
        raise BadInput(_("{text} is not a whole number.", text=text[:40]))
    raise BadInput(_("{text} is not a number such as 18400.50.", text=text[:40]))
