"""Finds the proto field behind a column or an input, so that pages need not say what type each has."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any

from cornex.catalogue import RPCS
from cornex_workstation.language import label_of


@dataclass(frozen=True)
class Field:
    """A field of a message, by a path such as "terms.side", as a form or a table shows it."""

    path: str
    label: str = ""
    _: KW_ONLY
    # Its form offers to empty it. Leaving an input blank never does that.
    can_be_emptied: bool = False

    @property
    def heading(self) -> str:
        return self.label or label_of(self.path)


def _reachable(descriptor: Any, seen: set[str]) -> Iterator[Any]:
    if descriptor.full_name not in seen:
        seen.add(descriptor.full_name)
        yield descriptor
        for field in descriptor.fields:
            if field.message_type:
                yield from _reachable(field.message_type, seen)


def _messages() -> dict[str, Any]:
    seen: set[str] = set()
    roots = (kind.DESCRIPTOR for rpc in RPCS.values() for kind in (rpc.request_class, rpc.response_class))
    return {each.name: each for root in roots for each in _reachable(root, seen)}


# By the name of the SDK's model.
MESSAGES = _messages()


@cache
def fields_along(message: str, path: str) -> tuple[Any, ...]:
    """For "terms.side", the descriptors of `terms` and of `side`."""
    descriptor, fields = MESSAGES[message], []
    for name in path.split("."):
        fields.append(descriptor.fields_by_name[name])
        descriptor = fields[-1].message_type
    return tuple(fields)


def columns_named(names: str) -> list[Field]:
    """How a template lists a table's columns: "lot=No., terms.price" is two, and the first has a label of its own."""
    parts = (part.strip().partition("=") for part in names.split(",") if part.strip())
    return [Field(path, label) for path, _, label in parts]
