"""Ways to keep and find records that several parts of clearing share."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import Table

from cornex_clearing.store import outside_references
from cornex_core.refusal import Code, Refusal
from cornex_core.text import required
from cornex_runtime.reader import PageRequest, cut_page, page_size
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed

M = TypeVar("M", bound=Message)


def keep(tx: Transaction, table: Table, record: Any, **columns: Any) -> None:
    """Store a record in its register, and number it if it is new."""
    (key,) = table.primary_key
    if not getattr(record, key.name):
        setattr(record, key.name, tx.next_number(key.name))
    columns |= {key.name: getattr(record, key.name), "member": record.member}
    tx.put(table, record=record.SerializeToString(), **columns)


def page_of(codes: Iterable[str], request: PageRequest, view: Callable[[str], M]) -> tuple[list[M], str]:
    """One page of what is kept in memory, in order of code."""
    page, token = cut_page(sorted(code for code in codes if code > request.page_token), page_size(request), str)
    return [view(code) for code in page], token


def once(tx: Transaction, issuer: str, request: Any, answer: type[M], command: Callable[[], M]) -> M:
    """An outside reference takes effect once, whoever sends it and under whatever request id."""
    reference = "".join(required(request.reference, "reference").split()).casefold()
    content = request.DESCRIPTOR.name.encode() + changed(request, request_id=None, reference=None).SerializeToString()
    table = outside_references
    if row := tx.row(table.select().where(table.c.issuer == issuer, table.c.reference == reference)):
        if row.content != content:
            message = f"The {issuer}'s reference {request.reference!r} has taken effect already, with other details."
            raise Refusal(Code.ALREADY_EXISTS, "REFERENCE_USED", message)
        return answer.FromString(row.answer)
    result = command()
    tx.add(table, issuer=issuer, reference=reference, content=content, answer=result.SerializeToString())
    return result
