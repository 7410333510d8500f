"""Conversions between protobuf values and the rules' own types, for those that several services share."""

import json
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from typing import Any, TypeVar

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from cornex.catalogue import field_form
from cornex.codec import enum_numbers
from cornex_core.exact import parse_decimal
from cornex_core.explanation import Term
from cornex_core.refusal import (
    invalid,
)
from cornex_core.text import FIRST_YEAR, LAST_YEAR

M = TypeVar("M", bound=Message)
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)


@lru_cache(4096)
def timestamp(moment: datetime) -> Timestamp:
    """The result is shared: pass it to a message's constructor, which copies it."""
    stamp = Timestamp()
    stamp.FromDatetime(moment)
    return stamp


def moment(stamp: Timestamp) -> datetime:
    return stamp.ToDatetime(UTC)


def to_microseconds(moment: datetime) -> int:
    """As databases hold a time."""
    return (moment - EPOCH) // MICROSECOND


def from_microseconds(microseconds: int) -> datetime:
    return EPOCH + microseconds * MICROSECOND


def parse_moment(stamp: Timestamp, name: str) -> datetime:
    try:
        parsed = moment(stamp)
    except (ValueError, OverflowError):
        parsed = EPOCH
    if not FIRST_YEAR <= parsed.year <= LAST_YEAR:
        raise invalid("BAD_TIME.moment", name=Term(name), first_year=FIRST_YEAR, last_year=LAST_YEAR)
    return parsed


def set_fields(message: Message, *leave_out: str) -> dict[str, Any]:
    return {field.name: value for field, value in message.ListFields() if field.name not in leave_out}


def changed(message: M, **changes: Any) -> M:
    """A copy with these fields replaced. None clears one."""
    return type(message)(**set_fields(message) | changes)


def by_value(message: Message) -> str:
    """Two messages say the same if this is equal: 0.10 is 0.1, and an empty field is one left out.

    Digests of it are stored, so its form must not change.
    """
    parts = []
    for field, value in message.ListFields():
        if value:
            parts.append([field.number, *(_plain(field, each) for each in (value if field.is_repeated else [value]))])
    return json.dumps(parts, ensure_ascii=False)


def _plain(field: Any, value: Any) -> str:
    if field.message_type:
        return by_value(value)
    return str(parse_decimal(value, field.name.replace("_", " ")) if field_form(field) == "decimal" else value)


@cache
def enum_words(enum: Any, number: int) -> str:
    """A value of an enum, given by its descriptor, as words: "exchange fee"."""
    return next(name for name, each in enum_numbers(enum).items() if each == number).replace("_", " ")
