"""The report on a member's filed orders for a period (NAMEX 4.12 to 4.15)."""

from datetime import date, time

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1 import registers_pb2 as api
from cornex_auctions import store
from cornex_auctions.results.extracts import Extracts
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import parse_date, required
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

MAX_REPORT_ROWS = 100_000
MAX_REPORT_FILES_PER_DAY = 50


def filed_between(first_date: str, last_date: str) -> list[ColumnElement[bool]]:
    first = parse_date(first_date, "first date") if first_date else date.min
    last = parse_date(last_date, "last date") if last_date else date.max
    if last < first:
        raise invalid("BAD_DATE", f"The last date, {last}, is before the first, {first}.")
    return [store.filed_orders.c.date.between(first, last)]


class OrderReports:
    def __init__(self, directory: Directory, extracts: Extracts) -> None:
        self._directory = directory
        self._extracts = extracts

    def report(self, tx: Transaction, member: str, request: api.RequestOrderReportRequest) -> api.OrderReport:
        """The rules allow 30 days for this report (NAMEX 4.13); it is issued at once."""
        schedule, columns = self._directory.schedule, store.extracts.c
        self._directory.member(required(member, "member"))
        first, last = required(request.first_date, "first date"), required(request.last_date, "last date")
        conditions = [store.filed_orders.c.member == member, *filed_between(first, last)]
        today = columns.issued_at >= schedule.at(schedule.date_of(tx.now), time.min)
        if (
            _count(tx, columns.member == member, columns.kind == api.EXTRACT_KIND_FILED_ORDERS, today)
            >= MAX_REPORT_FILES_PER_DAY
        ):
            message = (
                f"{member} has had {MAX_REPORT_FILES_PER_DAY} report files today; use ListFiledOrders, or ask tomorrow."
            )
            raise against_rules("TOO_MANY_REPORTS", message)
        if (count := _count(tx, *conditions)) > MAX_REPORT_ROWS:
            message = f"The period has {count:,} orders, and a report holds {MAX_REPORT_ROWS:,}; choose a shorter one."
            raise against_rules("TOO_MANY_ORDERS", message)
        draft = api.Extract(
            member=member, kind=api.EXTRACT_KIND_FILED_ORDERS, first_date=first, last_date=last, edition=1
        )
        return api.OrderReport(
            extracts=self._extracts.issue(tx, draft, tx.records(store.filed_orders, api.FiledOrder, *conditions))
        )


def _count(tx: Transaction, *conditions: ColumnElement[bool]) -> int:
    count: int = tx.rows(select(func.count()).where(*conditions))[0][0]
    return count
