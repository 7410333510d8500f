"""Fills the gaps of a sentence with typed values."""

from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from string import Formatter
from typing import Any

from cornex_core.commodities import quantity_text
from cornex_core.exact import decimal_text, money_text
from cornex_core.explanation import Explanation, Money, Quantity, Quoted, Term, Value
from cornex_core.refusal import Refusal
from cornex_sentences.catalogue import Catalogue, english

# A refusal quotes the offending value and travels in gRPC trailers, which hold about 8 KiB.
MAX_REFUSAL_CHARACTERS = 500
# A fraction such as a third has no exact decimal form.
_MAX_PLACES = 20


def sentence(what: Explanation | Refusal, catalogue: Catalogue | None = None) -> str:
    """In English, unless another catalogue is given."""
    filler = _Filler(catalogue or english())
    if isinstance(what, Explanation):
        return filler.tell(what)
    text, half = filler.tell(what.explanation), MAX_REFUSAL_CHARACTERS // 2
    return text if len(text) <= MAX_REFUSAL_CHARACTERS + len("...") else f"{text[:half]}...{text[-half:]}"


def plain_text(value: Value) -> str:
    """A value as a program reads it: a decimal with a point, a time in ISO 8601, a list joined with commas."""
    match value:
        case None:
            return ""
        case Money():
            return money_text(value.minor_units)
        case Quantity():
            return quantity_text(value.thousandths)
        case Fraction():
            return decimal_text(round(value, _MAX_PLACES))
        case int():
            return format(value, "d")
        case Decimal():
            return format(value, "f")
        case date() | time():
            return value.isoformat()
        case Term():
            return value.name
        case Quoted() if not value.key:
            return value.text
        case Explanation():
            return value.key
        case tuple():
            return ",".join(map(plain_text, value))
    return str(value)


class _Filler(Formatter):
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue

    def tell(self, explanation: Explanation) -> str:
        if isinstance(explanation, Quoted):
            return explanation.text
        return self.vformat(self._catalogue.sentences[explanation.key], (), explanation.values)

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion and isinstance(value, tuple):
            return tuple(self.convert_field(each, conversion) for each in value)
        if conversion and not isinstance(value, str | int):
            value = self.format_field(value, "")
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "capital":
            text = self.format_field(value, "")
            return text[:1].upper() + text[1:]
        match value:
            case Explanation():
                return self.tell(value)
            case Term():
                return self._catalogue.terms.get(value.name, value.name)
            case tuple():
                joint = {"": ", ", ";": "; ", " ": " "}.get(format_spec, f" {format_spec} ")
                return joint.join(self.format_field(each, "") for each in value)
            case datetime():
                return value.strftime(format_spec or "%Y-%m-%d %H:%M:%S %Z")
            case time() if not format_spec:
                return value.strftime("%H:%M:%S" if value.second else "%H:%M")
            case Money() | Quantity() | Fraction() | Decimal():
                return format(Decimal(plain_text(value)), f"{format_spec}f")
            case None:
                return ""
        return format(value, format_spec)
