"""Queries whose cost does not grow with a table, given an index on the columns of their conditions and the key."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, CompoundSelect, Select, Table, bindparam, func, select, union_all

from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import PageRequest, Reader, is_reversed, page_number, page_size

M = TypeVar("M", bound=Message)
A = TypeVar("A", bound=Message)
Conditions = Sequence[ColumnElement[bool]]


def key_of(table: Table) -> ColumnElement[Any]:
    return list(table.primary_key)[-1]


@cache
def _by_key(table: Table) -> Select[Any]:
    return select(table.c.record).where(key_of(table) == bindparam("key"))


def stored_record(tx: Transaction, table: Table, kind: type[M], key: int) -> M | None:
    """The same as `tx.record`, but its query is built once, since a close asks for thousands."""
    rows = tx.rows(_by_key(table), {"key": key})
    return kind.FromString(rows[0].record) if rows else None


def first_keys(
    searches: Sequence[Select[Any]], after: int | None, most: int, reverse: bool = False
) -> CompoundSelect[Any]:
    """The next keys that each search finds. With OR or IN, a database would sort all that they find, each time."""
    pages = []
    for search in searches:
        (key,) = search.selected_columns
        rest = search if after is None else search.where(key < after if reverse else key > after)
        pages.append(rest.order_by(key.desc() if reverse else key).limit(most).subquery().select())
    return union_all(*pages)


def page_of_any(table: Table, searches: Sequence[Select[Any]], request: PageRequest) -> list[ColumnElement[bool]]:
    """For one page of the rows whose keys any of these searches finds."""
    after = page_number(request.page_token) if request.page_token else None
    return [key_of(table).in_(first_keys(searches, after, page_size(request) + 1, is_reversed(request)))]


def members_with_rows(table: Table, *conditions: ColumnElement[bool]) -> Select[Any]:
    """It skips from each member to the next, where DISTINCT would read every row."""
    member = table.c.member
    found = select(func.min(member).label("member")).where(*conditions).cte(recursive=True)
    following = select(func.min(member)).where(*conditions, member > found.c.member).scalar_subquery()
    found = found.union_all(select(following).where(found.c.member.is_not(None)))
    return select(found.c.member).where(found.c.member.is_not(None))


async def read_page(
    reader: Reader,
    table: Table,
    kind: type[M],
    conditions: Conditions,
    request: PageRequest,
    answer: Callable[[list[M], str], A],
) -> A:
    """`answer` words the page's records and takes the next page's token. It runs off the event loop."""
    found, token = await reader.records(table, kind, conditions, request)
    return await reader.work(lambda: answer(found, token))
