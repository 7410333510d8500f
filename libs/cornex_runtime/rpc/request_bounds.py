"""Turns a body into a request at a bounded cost. Its size and its lists' lengths are checked before it is parsed."""

from functools import cache
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError, Message

from cornex.catalogue import Rpc, bound_of, holds_lists, is_list, size_bound_of
from cornex_core.exact import check_count
from cornex_core.explanation import Term
from cornex_core.refusal import Refusal, invalid
from cornex_core.text import check_text
from cornex_runtime.rpc.outlines import lists_outline, request_id_outline, texts_outline

MAX_REQUEST_BYTES = 4 * 1024 * 1024
MAX_TEXT_CHARACTERS = 200
# For all the lists inside the items of a list, such as the dates of each row of an import.
MAX_NESTED_ITEMS = 100_000
# Room for the fields of a later release, and for a text that is too long to be refused by its name.
SLACK_BYTES = 32 * 1024
_MAX_TEXT_BYTES = 4 * MAX_TEXT_CHARACTERS
# A field's tag with its number, or with its length.
_MAX_FIELD_BYTES = 15
# A shorter body cannot leave much memory behind, however it is encoded.
_COMPACTED_FROM_BYTES = 512


class RefusedMessage(NamedTuple):
    """Stands for a message of a stream that is past a bound. It gets its own answer, and the stream goes on."""

    request_id: str
    refusal: Refusal


class _Limit(NamedTuple):
    name: str
    least: int
    most: int
    reason: str

    @classmethod
    def of(cls, bound: Any) -> "_Limit":
        return cls(bound.name, bound.least, bound.most, bound.reason or "OUT_OF_BOUNDS")

    def check(self, count: int) -> None:
        if count > self.most:
            check_count(count, self.name, self.least, self.most, self.reason)


class _Place(NamedTuple):
    """A field that is a list, and then has a `limit`, or that holds messages of a type with lists `inside`, or both."""

    name: str
    limit: _Limit | None
    inside: Any


def parse_request(rpc: Rpc, body: bytes) -> Any:
    """The request, with no unknown fields: they would pass every check, and be stored and shown to others."""
    try:
        _check_bounds(rpc, body)
        return _parsed(rpc, body)
    except DecodeError:
        raise _unreadable(rpc) from None


def parse_stream_message(rpc: Rpc, body: bytes) -> Any:
    """As `parse_request`, but a message that is past a bound becomes a `RefusedMessage`."""
    try:
        try:
            _check_bounds(rpc, body)
        except Refusal as refusal:
            named = request_id_outline(rpc.request_class.DESCRIPTOR).FromString(body)
            request_id = getattr(named, "request_id", "")[:MAX_TEXT_CHARACTERS]
            return RefusedMessage(request_id, refusal.with_traceback(None))  # Its frames would keep the body.
        return _parsed(rpc, body)
    except DecodeError:
        raise _unreadable(rpc) from None


def max_request_bytes(rpc: Rpc) -> int:
    return _size_limit(rpc).most


def check_texts(request: Message) -> None:
    """Done for every request, so that no service stores or looks up text that one of the databases would reject."""
    if holds_lists(request.DESCRIPTOR):
        request = texts_outline(request.DESCRIPTOR).FromString(request.SerializeToString())
    _check_texts_in(request)


def _check_texts_in(message: Message) -> None:
    for field, value in message.ListFields():
        if isinstance(value, str):
            if len(value) > MAX_TEXT_CHARACTERS or not value.isprintable():
                _check_column(field, [value])
        elif field.message_type:
            _check_texts_in(value)
        elif field.is_repeated:
            _check_column(field, value[:])


def _check_column(field: Any, texts: list[str]) -> None:
    name, is_secret, joined = field.name.replace("_", " "), field.GetOptions().debug_redact, "".join(texts)
    check_text(max(texts, key=len), name, MAX_TEXT_CHARACTERS, is_secret)
    if not joined.isprintable():
        check_text(joined, name, len(joined), is_secret)


def _unreadable(rpc: Rpc) -> Refusal:
    return invalid("BAD_MESSAGE", expected=rpc.request_class.__name__)


def _parsed(rpc: Rpc, body: bytes) -> Any:
    request = rpc.request_class.FromString(body)
    request.DiscardUnknownFields()
    # A message keeps the memory of what it has dropped, and of each value that a later one took the place of.
    if len(body) >= _COMPACTED_FROM_BYTES and request.ByteSize() < len(body):
        return rpc.request_class.FromString(request.SerializeToString())
    return request


def _check_bounds(rpc: Rpc, body: bytes) -> None:
    _size_limit(rpc).check(len(body))
    message = rpc.request_class.DESCRIPTOR
    if holds_lists(message):
        _count_items(message, lists_outline(message).FromString(body))


def _count_items(message: Any, outline: Any) -> int:
    """How many items a message's lists have, at any depth. Each list is checked before its items are looked at."""
    items = 0
    for name, limit, inside in _places(message):
        value = getattr(outline, name)
        if limit is None:
            items += _count_items(inside, value)
            continue
        limit.check(len(value))
        items += len(value)
        if inside:
            items += _count_nested_items(inside, name, value)
    return items


def _count_nested_items(message: Any, name: str, bodies: list[bytes]) -> int:
    items, read = 0, lists_outline(message).FromString
    for body in bodies:
        items += _count_items(message, read(body))
        if items > MAX_NESTED_ITEMS:
            raise invalid("OUT_OF_BOUNDS.nested_items", name=Term(name.replace("_", " ")), most=MAX_NESTED_ITEMS)
    return items


@cache
def _places(message: Any) -> tuple[_Place, ...]:
    places = []
    for field in message.fields:
        limit = _Limit.of(bound_of(field)) if is_list(field) else None
        inside = field.message_type if holds_lists(field.message_type) else None
        if limit or inside:
            places.append(_Place(field.name, limit, inside))
    return tuple(places)


@cache
def _size_limit(rpc: Rpc) -> _Limit:
    message = rpc.request_class.DESCRIPTOR
    if (declared := size_bound_of(message)).most:
        return _Limit.of(declared)
    most = min(_longest(message) + SLACK_BYTES, MAX_REQUEST_BYTES)
    return _Limit("request's size in bytes", 0, most, "OUT_OF_BOUNDS")


def _longest(message: Any) -> int:
    """The bytes that a message takes with every list full, and every text as long as it may be."""
    size = 0
    for field in message.fields:
        if field.message_type:
            content = _longest(field.message_type)
        elif field.type == field.TYPE_BYTES:
            content = bound_of(field).most
        else:
            content = _MAX_TEXT_BYTES if field.type == field.TYPE_STRING else 0
        size += (_MAX_FIELD_BYTES + content) * (bound_of(field).most if field.is_repeated else 1)
    return size
