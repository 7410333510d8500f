"""Converts between the SDK's models and protobuf messages."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from cornex.catalogue import field_form, is_clearable, snake_case

Convert = Callable[[Any], Any]
_BOOLEANS = {"true": True, "false": False, "yes": True, "no": False}
_INTEGER = re.compile(r"-?[0-9]{1,19}")


@cache
def enum_numbers(enum: Any) -> dict[str, int]:
    """The values of an enum by their names in the SDK, such as "buy" for SIDE_BUY."""
    prefix = f"{snake_case(enum.name)}_"
    return {value.name.lower().removeprefix(prefix): value.number for value in enum.values if value.number}


def encode(message_class: Any, values: Any) -> Any:
    """Build a message from a model or a mapping. Decimals, dates and times may also be given as text."""
    return message_class(**_encode_fields(message_class.DESCRIPTOR, values))


def decode(message: Any) -> Any:
    model, readers = _readers(message.DESCRIPTOR)
    return model(
        **{
            name: None if has_presence and not message.HasField(name) else read(getattr(message, name))
            for name, has_presence, read in readers
        }
    )


def _encode_fields(descriptor: Any, values: Any) -> dict[str, Any]:
    if is_dataclass(values):
        values = {field.name: getattr(values, field.name) for field in fields(values)}
    if not isinstance(values, Mapping):
        raise ValueError(f"expected a {descriptor.name}, not {values!r}")
    writers = _writers(descriptor)
    encoded = {}
    for name, value in values.items():
        if name not in writers:
            raise ValueError(f"{descriptor.name} has no field {name!r}; it has {', '.join(writers)}")
        if value is not None:
            try:
                encoded[name] = writers[name](value)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
    for alternatives in _alternatives(descriptor):
        if len(given := alternatives & encoded.keys()) > 1:
            raise ValueError(f"give only one of {' and '.join(sorted(given))}")
    for name in _clearable_scalars(descriptor):
        if name in encoded and not encoded[name] and name not in encoded.setdefault("clear", []):
            encoded["clear"].append(name)
    return encoded


def _decimal_text(value: Any) -> str:
    if isinstance(value, float):
        raise ValueError(f"{value!r} is a float, which is not exact; pass Decimal({str(value)!r})")
    if not isinstance(value, Decimal):
        return str(value)
    text = format(value, "f")
    # Arithmetic can leave more trailing zeros than the API's ten decimals.
    return text.rstrip("0").rstrip(".") if len(text.partition(".")[2]) > 10 else text


def _aware(value: Any) -> datetime:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"{value!r} is not a date and time like 2027-03-01T10:00:00+03:00") from None
    if moment.utcoffset() is None:
        raise ValueError(f"{value} has no time zone; give one, as in 2027-03-01T10:00:00+03:00")
    if moment.year in (MINYEAR, MAXYEAR):
        raise ValueError(f"{value} is out of range")
    return moment


def _integer(value: Any, bits: int) -> int:
    if isinstance(value, float):
        raise ValueError(f"{value!r} is a float; pass a whole number")
    if not _INTEGER.fullmatch(str(value)) or abs(int(value)) >= 2**bits:
        raise ValueError(f"{str(value)!r} is not a whole number of at most {bits} bits")
    return int(value)


def _boolean(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value.lower() not in _BOOLEANS:
        raise ValueError(f"{value!r} is not one of {', '.join(_BOOLEANS)}")
    return _BOOLEANS[value.lower()]


def _writer(field: FieldDescriptor) -> Convert:
    def enum(value: Any) -> int:
        numbers = enum_numbers(field.enum_type)
        if (number := numbers.get(str(value).lower().replace("-", "_"))) is None:
            raise ValueError(f"{value!r} is not one of {', '.join(numbers)}")
        return number

    by_form: dict[str, Convert] = {
        "decimal": _decimal_text,
        "date": str,
        "time": _aware,
        "enum": enum,
        "bool": _boolean,
        "integer": lambda value: _integer(value, 31 if field.type == field.TYPE_INT32 else 63),
        "message": lambda value: _encode_fields(field.message_type, value),
    }
    write = by_form.get(field_form(field), lambda value: value)

    def write_each(values: Any) -> list[Any]:
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise ValueError(f"expected a list, not {values!r}")
        return [write(value) for value in values]

    return write_each if field.is_repeated else write


def _reader(field: FieldDescriptor) -> Convert:
    if field.message_type and field.message_type.GetOptions().map_entry:
        return dict
    names = {number: name for name, number in enum_numbers(field.enum_type).items()} if field.enum_type else {}
    by_form: dict[str, Convert] = {
        "decimal": Decimal,
        "date": date.fromisoformat,
        "time": lambda value: value.ToDatetime(UTC),
        # A newer server may send a value that this SDK has no name for.
        "enum": lambda value: names.get(value, f"unknown_{value}"),
        "message": decode,
    }
    read = by_form.get(field_form(field), lambda value: value)
    return (lambda values: tuple(map(read, values))) if field.is_repeated else read


@cache
def _alternatives(descriptor: Any) -> list[set[str]]:
    """Protobuf would keep the last of a oneof's fields and drop the others in silence."""
    return [{field.name for field in oneof.fields} for oneof in descriptor.oneofs if len(oneof.fields) > 1]


@cache
def _clearable_scalars(descriptor: Any) -> list[str]:
    """False, 0 or "" for one of these is meant, so the request says so. An empty list is too often an accident."""
    return [field.name for field in descriptor.fields if is_clearable(field) and not field.is_repeated]


@cache
def _writers(descriptor: Any) -> dict[str, Convert]:
    return {field.name: _writer(field) for field in descriptor.fields}


@cache
def _readers(descriptor: Any) -> tuple[Any, list[tuple[str, bool, Convert]]]:
    from cornex.api import models  # Slow to import, and the services decode nothing.

    return getattr(models, descriptor.name), [(f.name, f.has_presence, _reader(f)) for f in descriptor.fields]
