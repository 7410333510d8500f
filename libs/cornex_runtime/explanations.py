"""Explanations and refusals as protobuf messages, for answers and for stored records."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

from cornex.api.common.v1 import common_pb2 as api
from cornex_core.commodities import read_quantity
from cornex_core.exact import money_kopecks
from cornex_core.explanation import Explanation, Money, Quantity, Quoted, Term, Value
from cornex_core.refusal import Code, Refusal
from cornex_sentences import plain_text, sentence

# A refusal may quote a whole field of the request, and is stored with its request id.
MAX_VALUE_CHARACTERS = 500

# `datetime` comes before `date`, of which it is a subclass.
_KINDS: Mapping[type, api.ValueKind.ValueType] = {
    str: api.VALUE_KIND_TEXT,
    int: api.VALUE_KIND_INTEGER,
    Decimal: api.VALUE_KIND_DECIMAL,
    Fraction: api.VALUE_KIND_DECIMAL,
    Money: api.VALUE_KIND_MONEY,
    Quantity: api.VALUE_KIND_QUANTITY,
    Term: api.VALUE_KIND_TERM,
    datetime: api.VALUE_KIND_MOMENT,
    date: api.VALUE_KIND_DATE,
    time: api.VALUE_KIND_TIME_OF_DAY,
    Explanation: api.VALUE_KIND_EXPLANATION,
    tuple: api.VALUE_KIND_LIST,
    type(None): api.VALUE_KIND_NOTHING,
}
_READERS: Mapping[api.ValueKind.ValueType, Callable[[api.ExplanationValue], Value]] = {
    api.VALUE_KIND_TEXT: lambda each: each.text,
    api.VALUE_KIND_INTEGER: lambda each: int(each.text),
    api.VALUE_KIND_DECIMAL: lambda each: Decimal(each.text),
    api.VALUE_KIND_MONEY: lambda each: Money(money_kopecks(each.text), each.unit),
    api.VALUE_KIND_QUANTITY: lambda each: Quantity(read_quantity(each.text)),
    api.VALUE_KIND_TERM: lambda each: Term(each.text),
    api.VALUE_KIND_MOMENT: lambda each: datetime.fromisoformat(each.text).astimezone(ZoneInfo(each.unit or "UTC")),
    api.VALUE_KIND_DATE: lambda each: date.fromisoformat(each.text),
    api.VALUE_KIND_TIME_OF_DAY: lambda each: time.fromisoformat(each.text),
    api.VALUE_KIND_NOTHING: lambda _: None,
}


def explanation_message(explanation: Explanation) -> api.Explanation:
    """The typed form, which `explanation_from` reads back. A service stores this, and never the sentence."""
    if isinstance(explanation, Quoted) and not explanation.key:
        explanation = Explanation("quoted", text=explanation.text)
    return api.Explanation(key=explanation.key, values=_flattened("", explanation.values))


def _flattened(prefix: str, values: Mapping[str, Value]) -> Iterator[api.ExplanationValue]:
    for name, value in values.items():
        if isinstance(value, Quoted):
            value = value.text
        kind = next(kind for python_type, kind in _KINDS.items() if isinstance(value, python_type))
        text = plain_text(value)[:MAX_VALUE_CHARACTERS]
        yield api.ExplanationValue(name=prefix + name, kind=kind, text=text, unit=_unit(value) or None)
        if isinstance(value, Explanation):
            yield from _flattened(f"{prefix}{name}.", value.values)
        elif isinstance(value, tuple):
            yield from _flattened(f"{prefix}{name}.", {str(place): each for place, each in enumerate(value)})


def _unit(value: Value) -> str:
    if isinstance(value, datetime) and isinstance(value.tzinfo, ZoneInfo):
        return value.tzinfo.key
    return value.currency if isinstance(value, Money) else ""


def explanation_from(message: api.Explanation) -> Explanation:
    children: dict[str, dict[str, api.ExplanationValue]] = {}
    for each in message.values:
        parent, _, name = each.name.rpartition(".")
        children.setdefault(parent, {})[name] = each

    def values_under(parent: str) -> dict[str, Value]:
        return {name: read(each) for name, each in children.get(parent, {}).items()}

    def read(each: api.ExplanationValue) -> Value:
        if each.kind == api.VALUE_KIND_EXPLANATION:
            return Explanation(each.text, **values_under(each.name))
        if each.kind == api.VALUE_KIND_LIST:
            return tuple(values_under(each.name).values())
        return _READERS[each.kind](each) if each.kind in _READERS else each.text

    return Explanation(message.key, **values_under(""))


def refusal_message(refusal: Refusal) -> api.Refusal:
    """For an answer that holds many outcomes, or that is kept for its request id."""
    return api.Refusal(
        code=refusal.code.name,
        reason=refusal.reason,
        message=sentence(refusal),
        clause=refusal.clause,
        explanation=explanation_message(refusal.explanation) if refusal.explanation.key else None,
    )


def refusal_from(message: api.Refusal) -> Refusal:
    """An answer that has been given keeps its sentence."""
    typed = explanation_from(message.explanation)
    quoted = Quoted(message.message, typed.key, **typed.values)
    return Refusal(Code[message.code], quoted, message.clause, reason=message.reason)
