"""Reads of committed rows, beside the writer and never in its way."""

import asyncio
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from heapq import nsmallest
from itertools import accumulate
from typing import Any, Protocol, TypeVar

from google.protobuf.message import Message
from sqlalchemy import (
    BooleanClauseList,
    ColumnElement,
    Engine,
    Executable,
    Row,
    Select,
    Table,
    Text,
    case,
    func,
    or_,
    select,
    union_all,
)
from sqlalchemy.sql import operators

from cornex_core.exact import check_count
from cornex_core.refusal import (
    invalid,
)
from cornex_core.text import parse_date
from cornex_runtime.fairness.shares import paying
from cornex_runtime.storage.database import STORAGE_ERRORS, database_unavailable

T = TypeVar("T")
M = TypeVar("M", bound=Message)
DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000
# A page of long records is cut short, because a gRPC client takes at most 4 MiB.
MAX_PAGE_BYTES = 2 * 1024 * 1024
_MAX_TOKEN_DIGITS = 18


class PageRequest(Protocol):
    page_size: int
    page_token: str


def page_size(request: PageRequest) -> int:
    return check_count(request.page_size or DEFAULT_PAGE_SIZE, "page size", 1, MAX_PAGE_SIZE)


def is_reversed(request: PageRequest) -> bool:
    return getattr(request, "newest_first", False)


def page_number(token: str) -> int:
    if not (token.isascii() and token.isdigit() and len(token) <= _MAX_TOKEN_DIGITS):
        raise invalid("BAD_PAGE_TOKEN", given=token)
    return int(token)


def cut_page(items: Sequence[T], size: int, key: Callable[[T], object]) -> tuple[Sequence[T], str]:
    """The first `size` items, and a token if there are more."""
    return items[:size], str(key(items[size - 1])) if len(items) > size else ""


def page_of(codes: Iterable[str], request: PageRequest, view: Callable[[str], M]) -> tuple[list[M], str]:
    """One page of what is kept in memory, in order of code, and no more of it than fits one answer."""
    size, after = page_size(request), request.page_token
    first = nsmallest(size + 1, (code for code in codes if code > after))
    views: list[M] = []
    room_bytes = MAX_PAGE_BYTES
    for message in map(view, first[:size]):
        room_bytes -= message.ByteSize()
        if views and room_bytes < 0:
            break
        views.append(message)
    return views, first[len(views) - 1] if len(first) > len(views) else ""


def matching(*filters: tuple[ColumnElement[Any], object]) -> list[ColumnElement[bool]]:
    """A condition for each filter that the caller gave a value for."""
    return [column == value for column, value in filters if value]


def either(first: ColumnElement[Any], second: ColumnElement[Any], value: str) -> list[ColumnElement[bool]]:
    return [or_(first == value, second == value)] if value else []


def on_day(column: ColumnElement[Any], day: str) -> list[ColumnElement[bool]]:
    return [column == parse_date(day, "date")] if day else []


def _from_token(query: Select[Any], key: ColumnElement[Any], request: PageRequest) -> Select[Any]:
    if token := request.page_token:
        last = token if isinstance(key.type, Text) else page_number(token)
        query = query.where(key < last if is_reversed(request) else key > last)
    return query.order_by(key.desc() if is_reversed(request) else key)


def _by_alternatives(
    table: Table, conditions: Sequence[ColumnElement[bool]], request: PageRequest
) -> Sequence[ColumnElement[bool]]:
    """For "buyer or seller" a database sorts all that either index finds. This takes only a page from each index."""
    choice = next((each for each in conditions if getattr(each, "operator", None) is operators.or_), None)
    if not isinstance(choice, BooleanClauseList):
        return conditions
    *first_columns, key = table.primary_key
    others = [each for each in conditions if each is not choice]
    pages = (_from_token(select(key).where(each, *others), key, request) for each in choice.clauses)
    keys = union_all(*(select(page.limit(page_size(request) + 1).subquery()) for page in pages))
    return [key.in_(keys), *(conditions if first_columns else ())]


def _fitting(lengths: Iterable[int]) -> int:
    """How many records of these lengths fit one answer. The first always does."""
    return max(1, bisect_right(list(accumulate(lengths)), MAX_PAGE_BYTES))


class Reader:
    def __init__(self, name: str, engine: Engine) -> None:
        self._engine = engine
        self._threads = ThreadPoolExecutor(2, f"{name}-reader")
        # Other services and the relay read the log, and must not wait behind users' reads.
        self._own_thread = ThreadPoolExecutor(1, f"{name}-own-reader")

    async def work(self, function: Callable[[], T]) -> T:
        """Run blocking work on a thread. A party has one thread at a time, in its turn, and is charged for it."""
        loop, share = asyncio.get_running_loop(), paying.get()
        if not share:
            return await loop.run_in_executor(self._own_thread, function)

        def timed() -> T:
            began_at = time.perf_counter()
            try:
                return function()
            finally:
                loop.call_soon_threadsafe(ended, time.perf_counter() - began_at)

        def ended(seconds: float) -> None:
            share.charge(seconds)
            share.reader_thread.release()

        # It is released when the thread has finished, and not before, even if the caller gives up.
        await share.reader_thread.acquire()
        try:
            await share.turn()
            running = loop.run_in_executor(self._threads, timed)
        except BaseException:
            share.reader_thread.release()
            raise
        return await asyncio.shield(running)

    async def rows(self, query: Executable) -> Sequence[Row[Any]]:
        def read() -> Sequence[Row[Any]]:
            with self._engine.connect() as connection:
                return connection.execute(query).all()

        try:
            return await self.work(read)
        except STORAGE_ERRORS as error:
            raise database_unavailable() from error

    async def page(
        self, query: Select[Any], key: ColumnElement[Any], request: PageRequest
    ) -> tuple[Sequence[Row[Any]], str]:
        """One page in order of a unique column, and the token of the next."""
        size = page_size(request)
        rows = await self.rows(_from_token(query, key, request).limit(size + 1))
        return cut_page(rows, size, lambda row: row._mapping[key])

    async def records(
        self, table: Table, kind: type[M], conditions: Sequence[ColumnElement[bool]], request: PageRequest
    ) -> tuple[list[M], str]:
        """One page of a table that holds a message in its `record` column, in order of its key's last column."""
        key = list(table.primary_key)[-1]
        conditions = _by_alternatives(table, conditions, request)
        rows, token = await self.page_of_records(select(key, table.c.record).where(*conditions), key, request)
        return [kind.FromString(row.record) for row in rows], token

    async def page_of_records(
        self, query: Select[Any], key: ColumnElement[Any], request: PageRequest
    ) -> tuple[Sequence[Row[Any]], str]:
        """A page of rows that have a `record`, and no more of them than fit one answer.

        Long records are left out at first. If there is one, the lengths alone tell how many rows to load.
        """
        size, query, record = page_size(request), _from_token(query, key, request), query.selected_columns.record
        if_short = case((func.length(record) <= 2 * MAX_PAGE_BYTES // size, record)).label("record")
        columns = (if_short if column is record else column for column in query.selected_columns)
        rows = await self.rows(query.with_only_columns(*columns, maintain_column_froms=True).limit(size + 1))
        if any(row.record is None for row in rows[:size]):
            lengths = query.with_only_columns(func.length(record), maintain_column_froms=True).limit(size)
            size = _fitting(length or 0 for (length,) in await self.rows(lengths))
            rows = await self.rows(query.limit(size + 1))
        return cut_page(rows, _fitting(len(row.record) for row in rows[:size]), lambda row: row._mapping[key])

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        self._own_thread.shutdown(cancel_futures=True)
