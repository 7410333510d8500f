"""Reads of committed rows, beside the writer and never in its way."""

import asyncio
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from typing import Any, Protocol, TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Engine, Executable, Row, Select, Table, Text, or_, select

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
    """One page of what is kept in memory, in order of code."""
    page, token = cut_page(sorted(code for code in codes if code > request.page_token), page_size(request), str)
    return [view(code) for code in page], token


def matching(*filters: tuple[ColumnElement[Any], object]) -> list[ColumnElement[bool]]:
    """A condition for each filter that the caller gave a value for."""
    return [column == value for column, value in filters if value]


def either(first: ColumnElement[Any], second: ColumnElement[Any], value: str) -> list[ColumnElement[bool]]:
    return [or_(first == value, second == value)] if value else []


def on_day(column: ColumnElement[Any], day: str) -> list[ColumnElement[bool]]:
    return [column == parse_date(day, "date")] if day else []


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
        size, token = page_size(request), request.page_token
        if token:
            last = token if isinstance(key.type, Text) else page_number(token)
            query = query.where(key < last if is_reversed(request) else key > last)
        query = query.order_by(key.desc() if is_reversed(request) else key)
        return cut_page(await self.rows(query.limit(size + 1)), size, lambda row: row._mapping[key])

    async def records(
        self, table: Table, kind: type[M], conditions: Sequence[ColumnElement[bool]], request: PageRequest
    ) -> tuple[list[M], str]:
        """One page of a table that holds a message in its `record` column, in order of its key's last column."""
        key = list(table.primary_key)[-1]
        rows, token = await self.page_of_records(select(key, table.c.record).where(*conditions), key, request)
        return [kind.FromString(row.record) for row in rows], token

    async def page_of_records(
        self, query: Select[Any], key: ColumnElement[Any], request: PageRequest
    ) -> tuple[Sequence[Row[Any]], str]:
        """A page of rows that have a `record`, and no more of them than fit one answer."""
        rows, token = await self.page(query, key, request)
        fitting = max(1, bisect_right(list(accumulate(len(row.record) for row in rows)), MAX_PAGE_BYTES))
        if fitting < len(rows):
            rows, token = cut_page(rows, fitting, lambda row: row._mapping[key])
        return rows, token

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        self._own_thread.shutdown(cancel_futures=True)
