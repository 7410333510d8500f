"""Writes docs/reference.md: every RPC with who may call it, every event, and every reason for refusal."""

from google.protobuf.descriptor_pb2 import MethodDescriptorProto
from refusal_reasons import reason_rows
from schema import Schema, option, short


def callers(schema: Schema, method: MethodDescriptorProto) -> str:
    access = option(method.options, "access")
    roles = {value.number: value.name for value in schema.enums["cornex.api.common.v1.Role"].value}
    names = [roles[role].removeprefix("ROLE_").lower().replace("_", " ") for role in access.roles]
    flags = {"any login": access.any_role, "no token needed": access.without_token, "Cornex itself": access.internal}
    return ", ".join(names + [text for text, is_set in flags.items() if is_set])


def reference_page(schema: Schema) -> str:
    lines = [
        "# RPCs, events and refusals",
        "",
        "Generated from [protos/](../protos/cornex/api), where every field is described. In the SDK `PlaceOrder` is",
        "`client.matching.place_order`; in the CLI it is `cornex matching place-order`.",
    ]
    for service in schema.services:
        lines += ["", f"## {service.name}", "", f"`{service.full_name}`", ""]
        lines += ["| RPC | Who | What |", "|---|---|---|"]
        for method in service.methods:
            comment = schema.comments[f"{service.full_name}.{method.name}"]
            lines.append(f"| `{method.name}` | {callers(schema, method)} | {comment} |")
        lines += ["", "| Event or part | What |", "|---|---|"]
        events = [name for name in schema.events if name.split(".")[2] == service.name]
        lines += [f"| `{short(name)}` | {schema.comments[name]} |" for name in events]
    lines += ["", "## Reasons for refusal", ""]
    lines += ["A refusal has those of its reason's values that apply. [The API](api.md#refusals) says where they are."]
    lines += ["", "| Reason | Status | Meaning | Values |", "|---|---|---|---|", *reason_rows()]
    return "\n".join(lines) + "\n"
