"""Builds messages from parts that are serialised already, where making each one afresh would be the main cost.

Protobuf defines the joining of two serialised messages as their merging, so only a nested one needs anything more.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

from google.protobuf.message import Message

from cornex_runtime.wire import timestamp

K = TypeVar("K")
_VARINT = 0
_LENGTH_DELIMITED = 2
MAX_PARTS = 32_768


class Parts(dict[K, bytes]):
    """Makes each part when it is first asked for. A hit costs a third of a call to a cached function."""

    def __init__(self, make: Callable[[K], bytes]) -> None:
        self._make = make

    def __missing__(self, key: K) -> bytes:
        if len(self) >= MAX_PARTS:
            self.clear()
        part = self[key] = self._make(key)
        return part


def parts(kind: type[Message], *fields: str) -> Parts[Any]:
    """A `kind` with only these fields, by the value of one or a tuple of several."""
    if len(fields) == 1:
        return Parts(lambda value: kind(**{fields[0]: value}).SerializeToString())
    return Parts(lambda values: kind(**dict(zip(fields, values, strict=True))).SerializeToString())


def times(kind: type[Message], field: str) -> Parts[datetime]:
    """The same for a time."""
    return Parts(lambda moment: kind(**{field: timestamp(moment)}).SerializeToString())


def counted(kind: type[Message], field: str) -> Callable[[int], bytes]:
    """The same for a number from a counter, which never repeats, though its high and its low bits do."""
    tag = _varint(kind.DESCRIPTOR.fields_by_name[field].number << 3 | _VARINT)
    low, high = [tag + bytes([bits | 128]) for bits in range(128)], Parts(_varint)
    return lambda number: low[number & 127] + high[number >> 7] if number > 127 else tag + bytes([number])


def headers(kind: type[Message], *path: str) -> Parts[int]:
    """What to put before a serialised message of a given length, to make a `kind` that has it down this path."""
    tags, descriptor = [], kind.DESCRIPTOR
    for name in path:
        field: Any = descriptor.fields_by_name[name]
        tags.append(_varint(field.number << 3 | _LENGTH_DELIMITED))
        descriptor = field.message_type

    def header(length: int) -> bytes:
        made = b""
        for tag in reversed(tags):
            made = tag + _varint(len(made) + length) + made
        return made

    return Parts(header)


def nesting(kind: type[Message], *path: str) -> Callable[[bytes], bytes]:
    """`headers` as a function, for where a call more does not matter."""
    header = headers(kind, *path)
    return lambda content: header[len(content)] + content


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
