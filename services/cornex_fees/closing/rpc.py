"""Reads of the months' closings."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from sqlalchemy import select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.months import parse_month
from cornex_fees.closing.closer import OWN_WORK
from cornex_fees.domain.closing import no_closing
from cornex_fees.store import closings
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads

_LOOKS = 100
_PAUSE_SECONDS = 0.1


@dataclass
class ClosingRpcs:
    _reads: Reads
    _refresh_all: Callable[[], Awaitable[None]]
    _directory: Directory

    async def close_month(self, _: Caller, request: api.CloseMonthRequest) -> api.MonthClosing:
        """Applying the others' events is all that closing takes. The answer waits a while for the invoices."""
        month = parse_month(request.month)
        await self._refresh_all()
        for _look in range(_LOOKS):
            if OWN_WORK not in (closing := await self._closing(month)).waiting_for:
                break
            await asyncio.sleep(_PAUSE_SECONDS)
        return closing

    async def _closing(self, month: str) -> api.MonthClosing:
        today = self._directory.schedule.date_of(await self._reads.now())
        if not (rows := await self._reads.reader.rows(select(closings.c.record).where(closings.c.month == month))):
            raise no_closing(month, today)
        return api.MonthClosing.FromString(rows[0].record)

    async def list_closings(self, _: Caller, request: api.ListMonthClosingsRequest) -> api.ListMonthClosingsResponse:
        found, token = await self._reads.reader.records(closings, api.MonthClosing, [], request)
        return api.ListMonthClosingsResponse(closings=found, next_page_token=token)
