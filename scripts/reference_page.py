"""Writes docs/reference.md: every RPC with who may call it, every event, bound and reason for refusal."""

from google.protobuf.descriptor_pb2 import MethodDescriptorProto
from list_bounds import answer_rows, request_rows
from refusal_reasons import reason_rows
from schema import Schema, option, short

_BOUNDS_OF_REQUESTS = """\
These are checked before any item is read, and a request that passes one is refused whole, with `INVALID_ARGUMENT`.
A rule may accept fewer, as the field's comment then says; in an import it refuses only the row. The lists inside an
import's rows hold 100,000 items in all. A text has 200 characters at most. A request that is over 32 KiB longer than
its fields can add up to is refused as `OUT_OF_BOUNDS`, and gRPC refuses one over 4 MiB."""
_BOUNDS_OF_ANSWERS = """\
A page has at most `page_size` items: 100 by default, and up to 1,000. It has fewer if they are long, so read on until
`next_page_token` is empty. These are the other lists that an answer can hold."""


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
    lines += ["", "## Bounds of requests", "", _BOUNDS_OF_REQUESTS]
    lines += ["", "| Request or field | At most | Reason |", "|---|---|---|", *request_rows(schema)]
    lines += ["", "## Bounds of answers", "", _BOUNDS_OF_ANSWERS]
    lines += ["", "| Field | Bounded by |", "|---|---|", *answer_rows(schema)]
    lines += ["", "## Reasons for refusal", ""]
    lines += ["A refusal has those of its reason's values that apply. [The API](api.md#refusals) says where they are."]
    lines += ["", "| Reason | Status | Meaning | Values |", "|---|---|---|---|", *reason_rows()]
    return "\n".join(lines) + "\n"
