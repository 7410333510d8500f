"""The report on a member's filed orders for a period (NAMEX 4.12 to 4.15).

A filed order never changes, and numbers rise with time. So a report stores no rows, but only where each part ends.
"""

from collections.abc import Awaitable, Callable, Sequence
from datetime import date, time
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Row, Select, case, func, select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions import store
from cornex_auctions.domain.results import extracts as rules
from cornex_auctions.results.extracts import Extracts
from cornex_core.text import parse_date, required
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.reader import Reader

_ORDERS = store.filed_orders.c
_ORDERS_A_QUERY = 10_000


def filed_between(first_date: str, last_date: str, after_id: int = 0) -> list[ColumnElement[bool]]:
    """The dates are turned into numbers, so that a page is read from its index with no order to pass over."""
    first = parse_date(first_date, "first date") if first_date else date.min
    last = parse_date(last_date, "last date") if last_date else date.max
    rules.check_period(first, last)
    days = store.filed_orders.alias().c
    lowest = select(days.order_id).where(days.date >= first).order_by(days.date, days.order_id)
    highest = select(days.order_id).where(days.date <= last).order_by(days.date.desc(), days.order_id.desc())
    # Given two lower bounds, SQLite may start at the lesser.
    start = case(((earliest := lowest.limit(1).scalar_subquery()) <= after_id, after_id + 1), else_=earliest)
    return [
        *([_ORDERS.order_id >= start] if first_date else []),
        *([_ORDERS.order_id <= highest.limit(1).scalar_subquery()] if last_date else []),
    ]


def orders_in_report(extract: api.Extract) -> Select[Any]:
    """Finds none for a report that is old enough to have its rows stored."""
    parts = store.report_parts.c
    first, last = (
        select(column).where(parts.extract_id == extract.extract_id).scalar_subquery()
        for column in (parts.first_order_id, parts.last_order_id)
    )
    own = _ORDERS.member == extract.member, _ORDERS.order_id.between(first, last)
    return select(_ORDERS.record).where(*own).order_by(_ORDERS.order_id)


class Part(NamedTuple):
    """The orders of one file of a report."""

    first_order_id: int
    last_order_id: int
    rows: int


class Survey(NamedTuple):
    """Whose orders a report is on, and its parts. They stop just past the most that a report holds."""

    member: str
    parts: list[Part]


class OrderReports:
    def __init__(
        self,
        directory: Directory,
        extracts: Extracts,
        reader: Reader,
        wait_for_matching: Callable[[], Awaitable[None]],
    ) -> None:
        self._directory = directory
        self._extracts = extracts
        self._reader = reader
        self._wait_for_matching = wait_for_matching

    async def survey(self, command: Command[api.RequestOrderReportRequest]) -> Survey:
        """Runs off the writer. The report must have all orders, so it waits for matching."""
        request, member = command.request, command.actor.scope(command.request.member)
        self._directory.member(required(member, "member"))
        dates = required(request.first_date, "first date"), required(request.last_date, "last date")
        await self._wait_for_matching()
        query = select(_ORDERS.order_id, func.length(_ORDERS.record).label("size_bytes")).where(
            _ORDERS.member == member
        )
        query, sizes = query.order_by(_ORDERS.order_id), list[Row[Any]]()
        while (wanted := min(_ORDERS_A_QUERY, rules.MAX_REPORT_ROWS + 1 - len(sizes))) > 0:
            rest = filed_between(*dates, after_id=sizes[-1].order_id if sizes else 0)
            sizes += (found := await self._reader.rows(query.where(*rest).limit(wanted)))
            if len(found) < wanted:
                break
        return Survey(member, await self._reader.work(lambda: _parts(sizes)))

    def report(
        self, tx: Transaction, command: Command[api.RequestOrderReportRequest], survey: Survey
    ) -> api.OrderReport:
        request, schedule, columns = command.request, self._directory.schedule, store.extracts.c
        today = columns.issued_at >= schedule.at(schedule.date_of(tx.now), time.min)
        reports = columns.member == survey.member, columns.kind == api.EXTRACT_KIND_FILED_ORDERS
        ((files_today,),) = tx.rows(select(func.count()).where(*reports, today))
        rules.check_report_allowed(survey.member, files_today, orders=sum(each.rows for each in survey.parts))
        issued = []
        for number, part in enumerate(survey.parts, 1):
            draft = api.Extract(
                member=survey.member,
                kind=api.EXTRACT_KIND_FILED_ORDERS,
                first_date=request.first_date,
                last_date=request.last_date,
                edition=1,
                part=number,
                parts=len(survey.parts),
                rows=part.rows,
            )
            issued.append(extract := self._extracts.issue(tx, draft))
            bounds = {"first_order_id": part.first_order_id, "last_order_id": part.last_order_id}
            tx.add(store.report_parts, extract_id=extract.extract_id, **bounds)
        return api.OrderReport(extracts=issued)


def _parts(sizes: Sequence[Row[Any]]) -> list[Part]:
    parts = rules.in_parts(sizes, attrgetter("size_bytes"))
    return [Part(each[0].order_id, each[-1].order_id, len(each)) if each else Part(0, 0, 0) for each in parts]
