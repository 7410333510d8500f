"""Enums, and fields that may be empty, between the API's form and the rules'."""

from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import Any, Generic, TypeVar

from google.protobuf.timestamp_pb2 import Timestamp

from cornex.codec import enum_numbers
from cornex_runtime.wire import moment, timestamp

E = TypeVar("E", bound=Enum)


class EnumNumbers(Generic[E]):
    """Pairs an enum of the rules with the API's enum whose values have the same names."""

    def __init__(self, kind: type[E], api_enum: Any) -> None:
        numbers = enum_numbers(api_enum.DESCRIPTOR)
        self._numbers = {each: numbers[each.name.lower()] for each in kind}
        self._members = {number: each for each, number in self._numbers.items()}

    def number(self, member: E | None) -> Any:
        return None if member is None else self._numbers[member]

    def member(self, number: int) -> E:
        return self._members[number]

    def get(self, number: int) -> E | None:
        """None for the unspecified value, and for a number that the API does not have."""
        return self._members.get(number)


def date_from(text: str) -> date | None:
    return date.fromisoformat(text) if text else None


def date_field(day: date | None) -> str | None:
    return day.isoformat() if day else None


def moment_from(stamp: Timestamp) -> datetime | None:
    return moment(stamp) if stamp.seconds or stamp.nanos else None


def moment_field(at: datetime | None) -> Timestamp | None:
    return timestamp(at) if at else None


def decimal_from(text: str) -> Decimal | None:
    return Decimal(text) if text else None


def decimal_field(number: Decimal | None) -> str | None:
    return None if number is None else format(number, "f")
