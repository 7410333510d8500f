"""The bounds of lists, as the reference shows them. A list that has none stops the generation."""

from collections.abc import Iterable, Iterator
from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from schema import Schema, option, short


def _reached_from(schema: Schema, type_names: Iterable[str]) -> list[str]:
    """These messages and all that they can hold, in the order of the protos."""
    reached, waiting = set(), [name.lstrip(".") for name in type_names]
    while waiting:
        if (name := waiting.pop()) in schema.messages and name not in reached:
            reached.add(name)
            message = schema.messages[name]
            fields = (field for part in (message, *message.nested_type) for field in part.field)
            waiting += (field.type_name.lstrip(".") for field in fields)
    return [name for name in schema.messages if name in reached]


def _lists(schema: Schema, name: str) -> Iterator[tuple[Field, Any]]:
    for field in schema.messages[name].field:
        if field.label == Field.LABEL_REPEATED or field.type == Field.TYPE_BYTES:
            yield field, option(field.options, "bound")


def _most(field: Field, bound: Any) -> str:
    return f"{bound.most:,} bytes" if field.type == Field.TYPE_BYTES else f"{bound.most:,}"


def request_rows(schema: Schema) -> Iterator[str]:
    for name in _reached_from(schema, (method.input_type for each in schema.services for method in each.methods)):
        if size := option(schema.messages[name].options, "size"):
            yield f"| `{short(name)}` | {size.most:,} bytes | `{size.reason or 'OUT_OF_BOUNDS'}` |"
        for field, bound in _lists(schema, name):
            if not (bound and bound.most and bound.name):
                raise SystemExit(f'Give {name}.{field.name} [(common.v1.bound) = {{most: N, name: "number of ..."}}].')
            yield f"| `{short(name)}.{field.name}` | {_most(field, bound)} | `{bound.reason or 'OUT_OF_BOUNDS'}` |"


def answer_rows(schema: Schema) -> Iterator[str]:
    methods = [method for each in schema.services for method in each.methods]
    pages = {method.output_type.lstrip("."): schema.listed_field(method) for method in methods}
    for name in _reached_from(schema, pages):
        for field, bound in _lists(schema, name):
            if field == pages.get(name):
                continue
            if not (bound and (bound.most or bound.by)):
                raise SystemExit(f'Give {name}.{field.name} [(common.v1.bound) = {{most: N}}], or {{by: "what"}}.')
            yield f"| `{short(name)}.{field.name}` | {bound.by or _most(field, bound)} |"
