"""The protos as the generators read them: messages, enums and RPCs with their comments."""

import re
from dataclasses import dataclass
from typing import Any

from google.protobuf.descriptor_pb2 import (
    DescriptorProto,
    EnumDescriptorProto,
    FieldDescriptorProto,
    FileDescriptorProto,
    FileDescriptorSet,
    MethodDescriptorProto,
)


def snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def short(type_name: str) -> str:
    return type_name.rpartition(".")[2]


def option(options: Any, name: str) -> Any:
    return next((value for field, value in options.ListFields() if field.name == name), None)


@dataclass(frozen=True)
class Service:
    name: str
    full_name: str
    methods: list[MethodDescriptorProto]


class Schema:
    """Everything is keyed by its full name."""

    def __init__(self, files: FileDescriptorSet) -> None:
        self.messages: dict[str, DescriptorProto] = {}
        self.enums: dict[str, EnumDescriptorProto] = {}
        self.services: list[Service] = []
        self.events: list[str] = []
        self.comments: dict[str, str] = {}
        for file in files.file:
            self._add(file)
        names = [short(name) for name in (*self.messages, *self.enums)]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise SystemExit(f"The SDK has one namespace; rename: {', '.join(sorted(repeated))}")

    def _add(self, file: FileDescriptorProto) -> None:
        comments = {tuple(at.path): " ".join(at.leading_comments.split()) for at in file.source_code_info.location}

        def comment(name: str, kind: int, index: int, children: Any) -> None:
            self.comments[name] = comments[kind, index]
            for position, child in enumerate(children):
                self.comments[f"{name}.{child.name}"] = comments[kind, index, 2, position]

        for index, message in enumerate(file.message_type):
            name = f"{file.package}.{message.name}"
            self.messages[name] = message
            comment(name, file.MESSAGE_TYPE_FIELD_NUMBER, index, message.field)
            if file.name.endswith("events.proto"):
                self.events.append(name)
        for enum in file.enum_type:
            self.enums[f"{file.package}.{enum.name}"] = enum
        for index, service in enumerate(file.service):
            name = f"{file.package}.{service.name}"
            self.services.append(Service(file.package.split(".")[2], name, list(service.method)))
            comment(name, file.SERVICE_FIELD_NUMBER, index, service.method)

    def message(self, type_name: str) -> DescriptorProto:
        return self.messages[type_name.lstrip(".")]

    def map_entry(self, field: FieldDescriptorProto) -> DescriptorProto | None:
        parent = self.messages.get(field.type_name.lstrip(".").rpartition(".")[0])
        return next(entry for entry in parent.nested_type if entry.name == short(field.type_name)) if parent else None

    def listed_field(self, method: MethodDescriptorProto) -> FieldDescriptorProto | None:
        """The field that holds the items, if the RPC is paginated."""
        fields = self.message(method.output_type).field
        return fields[0] if any(field.name == "next_page_token" for field in fields) else None


def is_for_users(method: MethodDescriptorProto) -> bool:
    access = option(method.options, "access")
    return bool(access.roles or access.any_role or access.without_token)
