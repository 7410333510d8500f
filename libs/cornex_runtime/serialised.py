"""Builds messages from parts that are serialised already, where making each one afresh would be the main cost.

Protobuf defines the joining of two serialised messages as their merging, so only a nested one needs anything more.
"""

from collections.abc import Callable
from functools import lru_cache

from google.protobuf.message import Message

_LENGTH_DELIMITED = 2


def nesting(kind: type[Message], field: str) -> Callable[[bytes], bytes]:
    """Makes a function that turns a serialised message into a `kind` that has it as this field, or as one item."""
    tag = _varint(kind.DESCRIPTOR.fields_by_name[field].number << 3 | _LENGTH_DELIMITED)
    header = lru_cache(1024)(lambda length: tag + _varint(length))
    return lambda content: header(len(content)) + content


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)
