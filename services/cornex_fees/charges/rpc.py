"""Reads of charges."""

from collections.abc import Awaitable, Callable
from datetime import date

from sqlalchemy import ColumnElement, func, select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex_core.refusal import unknown
from cornex_core.text import parse_date
from cornex_fees.charges.records import with_note_told
from cornex_fees.store import charges, invoices
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching


class ChargeRpcs:
    """Lists charges. `refresh_all` first applies all that the followed services have acknowledged."""

    def __init__(self, reader: Reader, refresh_all: Callable[[], Awaitable[None]]) -> None:
        self._reader = reader
        self._refresh_all = refresh_all

    async def list_charges(self, caller: Caller, request: api.ListChargesRequest) -> api.ListChargesResponse:
        reader, columns, member = self._reader, charges.c, caller.scope(request.member)
        day = parse_date(request.day, "date") if request.day else None
        if request.invoice_id:
            named = matching((invoices.c.invoice_id, request.invoice_id), (invoices.c.member, member))
            if not (owners := await reader.rows(select(invoices.c.member).where(*named))):
                raise unknown("invoice", request.invoice_id)
            member = owners[0].member
        conditions = matching((columns.member, member), (columns.invoice_id, request.invoice_id))
        if day:
            conditions += _among_own_on(day) if member else [columns.day == day]
        await self._refresh_all()
        query = select(columns.charge_id, columns.invoice_id, columns.record).where(*conditions)
        rows, token = await reader.page_of_records(query, columns.charge_id, request)
        found = [with_note_told(api.Charge.FromString(row.record)) for row in rows]
        for charge, row in zip(found, rows, strict=True):
            if row.invoice_id:
                charge.invoice_id = row.invoice_id
        return api.ListChargesResponse(charges=found, next_page_token=token)


def _among_own_on(day: date) -> list[ColumnElement[bool]]:
    """The day's first and last numbers bound the search of a member's index. The day's own has everyone's charges."""
    any_member = charges.alias()
    first, last = (
        select(end(any_member.c.charge_id)).where(any_member.c.day == day).scalar_subquery()
        for end in (func.min, func.max)
    )
    unindexed_day = func.coalesce(charges.c.day, charges.c.day)
    return [charges.c.charge_id.between(first, last), unindexed_day == day]
