"""An outside party's reference takes effect once, whoever sends it and under whatever request id."""

import json
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import select

from cornex.api.clearing.v1.collateral_pb2 import PAYMENT_PURPOSE_COLLATERAL
from cornex.catalogue import field_form
from cornex_clearing.store import outside_references
from cornex_core.commodities import RUB
from cornex_core.exact import parse_decimal
from cornex_core.explanation import Term
from cornex_core.refusal import already_exists
from cornex_core.text import plain_reference
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import HANDLING

M = TypeVar("M", bound=Message)
_DEFAULTS = {"currency": RUB, "purpose": PAYMENT_PURPOSE_COLLATERAL}


def once(tx: Transaction, issuer: str, request: Any, answer: type[M], command: Callable[[], M]) -> M:
    """Run the command and keep its answer, unless the request's reference has an answer already."""
    if (earlier := first_answer(tx, issuer, request, answer)) is not None:
        return earlier
    keep_answer(tx, issuer, request, result := command())
    return result


def keep_answer(tx: Transaction, issuer: str, request: Any, answer: Message) -> None:
    """For a request whose reference is new."""
    tx.add(
        outside_references,
        issuer=str(issuer),
        reference=plain_reference(request.reference),
        content=json.dumps(_content(request)).encode(),
        answer=answer.SerializeToString(),
    )


def references_in_use(tx: Transaction, issuer: str, references: Collection[str]) -> set[str]:
    """Those of these plain references that have taken effect."""
    columns = outside_references.c
    query = select(columns.reference).where(columns.issuer == str(issuer), columns.reference.in_(references))
    return {row.reference for row in tx.rows(query)}


def first_answer(tx: Transaction, issuer: str, request: Any, answer: type[M]) -> M | None:
    """None if the reference is new. One that took effect with other content is refused."""
    reference, content, table = plain_reference(request.reference), _content(request), outside_references
    if not (row := tx.row(table.select().where(table.c.issuer == str(issuer), table.c.reference == reference))):
        return None
    first = json.loads(row.content)
    if others := sorted(name for name in first.keys() | content.keys() if first.get(name) != content.get(name)):
        differing = tuple(Term(name.replace("_", " ")) for name in (["call"] if "call" in others else others))
        raise already_exists(
            "REFERENCE_USED.other_content", issuer=Term(str(issuer)), reference=request.reference, differing=differing
        )
    return answer.FromString(row.answer)


def _content(request: Message) -> dict[str, Any]:
    return {"call": request.DESCRIPTOR.name, **_by_value(request)}


def _by_value(message: Message) -> dict[str, Any]:
    """100 and 100.00 are the same amount, and a default that is spelled out is no difference."""
    values: dict[str, Any] = {}
    for field, value in message.ListFields():
        if field.name in (*HANDLING, "reference"):
            continue
        if field.is_repeated:
            values[field.name] = sorted(json.dumps(_by_value(line)) for line in value)
        elif value and value != _DEFAULTS.get(field.name):
            is_decimal = field_form(field) == "decimal"
            values[field.name] = str(parse_decimal(value, field.name.replace("_", " "))) if is_decimal else value
    return values
