"""Reads of payments and balances."""

from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any

from sqlalchemy import Row, Select, and_, select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.registry.v1.registry_pb2 import Member
from cornex_core.exact import money_text
from cornex_fees.charges.sums import sums_from
from cornex_fees.domain.balances import DEBT_SIGNS, Balance
from cornex_fees.invoices.records import stored_message, summary_from
from cornex_fees.store import invoices, payments, running_sums
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import matching
from cornex_runtime.storage.store import directory


@dataclass
class PaymentRpcs:
    _reads: Reads
    _refresh_all: Callable[[], Awaitable[None]]
    _directory: Directory

    async def list_payments(self, caller: Caller, request: api.ListFeePaymentsRequest) -> api.ListFeePaymentsResponse:
        conditions = matching((payments.c.member, caller.scope(request.member)))
        await self._refresh_all()
        found, token = await self._reads.reader.records(payments, api.FeePayment, conditions, request)
        return api.ListFeePaymentsResponse(payments=found, next_page_token=token)

    async def list_balances(self, caller: Caller, request: api.ListFeeBalancesRequest) -> api.ListFeeBalancesResponse:
        members = matching((directory.c.kind, Member.__name__), (directory.c.key, caller.scope(request.member)))
        await self._refresh_all()
        reader, today = self._reads.reader, self._directory.schedule.date_of(await self._reads.now())
        page, token = await reader.page(select(directory.c.key).where(*members), directory.c.key, request)
        rows = await reader.rows(_sums_and_unpaid([row.key for row in page]))
        balances = await reader.work(lambda: [_message(*each) for each in _balances(rows, today)])
        return api.ListFeeBalancesResponse(balances=balances, next_page_token=token)


def _sums_and_unpaid(members: Sequence[str]) -> Select[Any]:
    """One query, so that no closing or payment can come between a member's sums and its invoices."""
    code, columns = directory.c.key, invoices.c
    is_unpaid = and_(columns.member == code, columns.kind.in_(map(int, DEBT_SIGNS)), columns.outstanding != 0)
    joined = directory.outerjoin(running_sums, running_sums.c.member == code).outerjoin(invoices, is_unpaid)
    query = select(code, running_sums, columns.record, columns.outstanding).select_from(joined)
    return query.where(directory.c.kind == Member.__name__, code.in_(members)).order_by(code)


def _balances(rows: Iterable[Row[Any]], today: date) -> Iterator[tuple[str, Balance]]:
    for member, of_member in groupby(rows, attrgetter("key")):
        own = list(of_member)
        unpaid = [summary_from(stored_message(row.record, row.outstanding)) for row in own if row.record]
        yield member, sums_from(own[0]).balance(unpaid, today)


def _message(member: str, balance: Balance) -> api.FeeBalance:
    return api.FeeBalance(
        member=member,
        invoiced=money_text(balance.invoiced),
        not_invoiced=money_text(balance.not_invoiced),
        paid=money_text(balance.paid),
        balance=money_text(balance.owed),
        to_collect=money_text(balance.to_collect),
        to_transfer=money_text(balance.to_transfer),
        overdue=money_text(balance.overdue),
    )
