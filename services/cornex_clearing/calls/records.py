"""Conversions that the stored records of several features share."""

from enum import IntEnum
from typing import Any, TypeVar

from cornex_core.explanation import Explanation, Quoted
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_sentences import sentence

E = TypeVar("E", bound=IntEnum)
R = TypeVar("R")


def enum_of(kind: type[E], number: int) -> E | None:
    """None for a number that a request leaves out, or that means nothing."""
    return next((each for each in kind if each == number), None)


def reason_fields(reason: Explanation | None) -> dict[str, Any]:
    """For a record with `reason` and `explanation`, as it is stored: a user's text, or else the typed form alone."""
    if isinstance(reason, Quoted):
        return {"reason": reason.text}
    return {"explanation": explanation_message(reason)} if reason else {}


def reason_of(record: Any) -> Explanation | None:
    if record.HasField("explanation"):
        return explanation_from(record.explanation)
    return Quoted(record.reason) if record.reason else None


def worded(record: R) -> R:
    """Give a stored record its sentence, as it leaves in an answer or an event."""
    leaving: Any = record
    if leaving.HasField("explanation"):
        leaving.reason = sentence(explanation_from(leaving.explanation))
    return record
