"""Other message types to read a request's bytes as, so that protobuf's own parser does the walking.

Parsing gives each item of a list the memory of all its fields, so the two bytes of an empty item can become hundreds.
An outline has only the fields that one check needs, in the form that is cheapest for it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message_factory import GetMessageClass

from cornex.catalogue import holds_lists, is_list


@cache
def lists_outline(message: Any) -> Any:
    """Has a message's lists with their items left as bytes, so that they can be counted."""

    def form(field: Any) -> Field | None:
        if not is_list(field):
            return Field(type=Field.TYPE_MESSAGE) if holds_lists(field.message_type) else None
        plainer = {field.TYPE_MESSAGE: Field.TYPE_BYTES, field.TYPE_ENUM: Field.TYPE_INT32}
        label = Field.LABEL_REPEATED if field.is_repeated else Field.LABEL_OPTIONAL
        return Field(type=plainer.get(field.type, field.type), label=label)

    return _outline(message, form)


@cache
def texts_outline(message: Any) -> Any:
    """Merges the items of each list into one, whose every text field is a list of all their values."""

    def form(field: Any) -> Field | None:
        if field.type == field.TYPE_STRING:
            return Field(type=Field.TYPE_STRING, label=Field.LABEL_REPEATED, options=field.GetOptions())
        return Field(type=Field.TYPE_MESSAGE) if field.message_type else None

    return _outline(message, form)


@cache
def request_id_outline(message: Any) -> Any:
    return _outline(message, lambda field: Field(type=Field.TYPE_STRING) if field.name == "request_id" else None)


def _outline(root: Any, form_of: Callable[[Any], Field | None]) -> Any:
    """The class of a message that has each field in the given form. One that has no form is left out."""
    file = FileDescriptorProto(name="outline.proto", syntax="proto3")

    def add(message: Any) -> str:
        outline = file.message_type.add(name=f"Outline{len(file.message_type)}")
        for field in message.fields:
            if (form := form_of(field)) is not None:
                form.name, form.number = field.name, field.number
                if form.type == Field.TYPE_MESSAGE:
                    form.type_name = add(field.message_type)
                outline.field.append(form)
        return outline.name

    name, pool = add(root), DescriptorPool()
    pool.Add(file)
    return GetMessageClass(pool.FindMessageTypeByName(name))
