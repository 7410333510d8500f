"""Writes the SDK's typed models and methods."""

from google.protobuf.descriptor_pb2 import FieldDescriptorProto as Field
from google.protobuf.descriptor_pb2 import MethodDescriptorProto
from schema import Schema, Service, is_for_users, option, short, snake_case

HEADER = "# Generated from protos/ by `make generate`. Do not edit.\n"
SCALARS = {
    Field.TYPE_STRING: "str",
    Field.TYPE_INT32: "int",
    Field.TYPE_INT64: "int",
    Field.TYPE_BOOL: "bool",
    Field.TYPE_BYTES: "bytes",
}


def item_type(field: Field, prefix: str) -> str:
    if option(field.options, "decimal"):
        return "Decimal"
    if option(field.options, "date"):
        return "dt.date"
    if field.type_name == ".google.protobuf.Timestamp":
        return "dt.datetime"
    return prefix + short(field.type_name) if field.type_name else SCALARS[field.type]


def declaration(schema: Schema, field: Field, prefix: str = "") -> str:
    """A field as a dataclass attribute or a keyword argument. One that the protos do not mark optional is required."""
    if entry := schema.map_entry(field):
        key, value = (item_type(part, prefix) for part in entry.field)
        return f"{field.name}: Mapping[{key}, {value}]"
    kind = item_type(field, prefix)
    if field.label == Field.LABEL_REPEATED:
        return f"{field.name}: Sequence[{kind}] = ()"
    if field.HasField("oneof_index") or field.name == "request_id" or option(field.options, "clearable"):
        return f"{field.name}: {kind} | None = None"
    return f"{field.name}: {kind}" + (" = False" if kind == "bool" else "")


def models_module(schema: Schema) -> str:
    lines = [
        HEADER + '"""The API\'s messages as frozen dataclasses, and its enums as strings."""',
        "from __future__ import annotations",
        "import datetime as dt",
        "from collections.abc import Mapping, Sequence",
        "from decimal import Decimal",
        "from typing import TYPE_CHECKING, Literal",
        "from cornex.deferred import DeferredDataclasses",
        "_deferred = DeferredDataclasses(globals())",
        "if TYPE_CHECKING:",
        "    from dataclasses import dataclass",
        "else:",
        "    dataclass = _deferred.dataclass",
    ]
    for enum in schema.enums.values():
        values = [value.name.lower().removeprefix(f"{snake_case(enum.name)}_") for value in enum.value[1:]]
        lines.append(f"{enum.name} = Literal{values}")
    for name, message in schema.messages.items():
        if message.name.endswith("Request"):
            continue
        lines += ["@dataclass(frozen=True, kw_only=True, slots=True)", f"class {message.name}:"]
        lines.append(f'    """{schema.comments[name]}"""')
        for field in message.field:
            lines += [f"    {declaration(schema, field)}", f'    """{schema.comments[f"{name}.{field.name}"]} """']
    return "\n".join([*lines, "_deferred.install()"])


def method_source(schema: Schema, service: Service, method: MethodDescriptorProto, asynchronous: bool) -> list[str]:
    name = f"{service.full_name}.{method.name}"
    iterator = "AsyncIterator" if asynchronous else "Iterator"
    result = f"models.{short(method.output_type)}"
    stream = f"AsyncGenerator[{result}, None]" if asynchronous else f"Generator[{result}, None, None]"
    fields = [field for field in schema.message(method.input_type).field if not field.name.startswith("page_")]
    parameters = ", ".join(["self", *(["*"] if fields else []), *(declaration(schema, f, "models.") for f in fields)])
    arguments = "{" + ", ".join(f'"{field.name}": {field.name}' for field in fields) + "}"
    define, call = "def", "self._transport."
    if method.client_streaming:
        parameters, arguments = f"self, batches: Iterable[models.{short(method.input_type)}]", "batches"
        if asynchronous:
            parameters += f" | AsyncIterable[models.{short(method.input_type)}]"
        call, returns = f"{call}exchange", stream
    elif method.server_streaming:
        call, returns = f"{call}watch", stream
    elif listed := schema.listed_field(method):
        result = item_type(listed, "models.")
        call, returns = f"{call}pages", f"{iterator}[{result}]"
    elif asynchronous:
        define, call, returns = "async def", f"await {call}call", result
    else:
        call, returns = f"{call}call", result
    return [
        f"    {define} {snake_case(method.name)}({parameters}) -> {returns}:",
        f'        """{schema.comments[name]}"""',
        f'        return {call}("{name}", {result}, {arguments})',
    ]


def services_module(schema: Schema) -> str:
    lines = [
        HEADER + '"""A typed method for each RPC, sync and async."""',
        "from __future__ import annotations",
        "import datetime as dt",
        "from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator",
        "from collections.abc import Generator, Iterable, Iterator, Sequence",
        "from decimal import Decimal",
        "from cornex.api import models",
        "from cornex.async_transport import AsyncTransport",
        "from cornex.sync_transport import SyncTransport",
    ]
    for prefix in ("Sync", "Async"):
        constructor = f"    def __init__(self, transport: {prefix}Transport) -> None:"
        for service in schema.services:
            lines += [f"class {prefix}{short(service.full_name)}:", f'    """{schema.comments[service.full_name]}"""']
            lines += [constructor, "        self._transport = transport"]
            for method in filter(is_for_users, service.methods):
                lines += method_source(schema, service, method, asynchronous=prefix == "Async")
        lines += [f"class {prefix}Services:", constructor, "        self._transport = transport"]
        lines += [f"        self.{each.name} = {prefix}{short(each.full_name)}(transport)" for each in schema.services]
    return "\n".join(lines)


def comments_module(schema: Schema) -> str:
    return f'{HEADER}"""The comment on each RPC and field, for the CLI\'s help."""\nCOMMENTS = {schema.comments!r}'
