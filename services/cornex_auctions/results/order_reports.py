"""The report on a member's filed orders for a period (NAMEX 4.12 to 4.15)."""

from datetime import date, time

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions import store
from cornex_auctions.domain.results.extracts import check_period, check_report_allowed
from cornex_auctions.results.extracts import Extracts
from cornex_core.text import parse_date, required
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


def filed_between(first_date: str, last_date: str) -> list[ColumnElement[bool]]:
    first = parse_date(first_date, "first date") if first_date else date.min
    last = parse_date(last_date, "last date") if last_date else date.max
    check_period(first, last)
    return [store.filed_orders.c.date.between(first, last)]


class OrderReports:
    def __init__(self, directory: Directory, extracts: Extracts) -> None:
        self._directory = directory
        self._extracts = extracts

    def report(self, tx: Transaction, command: Command[api.RequestOrderReportRequest], member: str) -> api.OrderReport:
        request, schedule, columns = command.request, self._directory.schedule, store.extracts.c
        self._directory.member(required(member, "member"))
        first, last = required(request.first_date, "first date"), required(request.last_date, "last date")
        conditions = [store.filed_orders.c.member == member, *filed_between(first, last)]
        today = columns.issued_at >= schedule.at(schedule.date_of(tx.now), time.min)
        files_today = _count(tx, columns.member == member, columns.kind == api.EXTRACT_KIND_FILED_ORDERS, today)
        check_report_allowed(member, files_today, orders=_count(tx, *conditions))
        draft = api.Extract(
            member=member, kind=api.EXTRACT_KIND_FILED_ORDERS, first_date=first, last_date=last, edition=1
        )
        return api.OrderReport(
            extracts=self._extracts.issue(tx, draft, tx.records(store.filed_orders, api.FiledOrder, *conditions))
        )


def _count(tx: Transaction, *conditions: ColumnElement[bool]) -> int:
    count: int = tx.rows(select(func.count()).where(*conditions))[0][0]
    return count
