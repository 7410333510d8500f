"""The calls about the settlement day, margin calls and obligations. Each read is answered from committed rows."""

import asyncio

from sqlalchemy import select

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex_clearing import store
from cornex_clearing.calls.pipeline import RequestPipeline
from cornex_clearing.obligations.endings import COLUMNS
from cornex_clearing.obligations.rows import obligation_message
from cornex_clearing.settlement_day.records import worded_day
from cornex_clearing.settlement_day.timetable import LATEST_DAY, Timetable
from cornex_core.refusal import unknown
from cornex_core.text import parse_date
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import matching, on_day

_POLL_SECONDS = 0.05


class SettlementDayRpcs:
    def __init__(self, reads: Reads, pipeline: RequestPipeline) -> None:
        self._reads = reads
        self._pipeline = pipeline

    def register(self, service: Service, timetable: Timetable) -> None:
        self._pipeline.write(api.ExtendDeadlineRequest, timetable.extend, reach=["clearing"])
        service.call(api.GetSettlementDayRequest, self.get_settlement_day)
        service.call(api.ListMarginCallsRequest, self.list_margin_calls)
        service.call(api.ListObligationsRequest, self.list_obligations)

    async def get_settlement_day(self, _: Caller, request: api.GetSettlementDayRequest) -> api.SettlementDay:
        query = LATEST_DAY
        if request.date:
            query = query.where(store.settlement_days.c.date == parse_date(request.date, "date"))
        await self._reads.now()  # A step that is overdue runs first.
        if not (rows := await self._reads.reader.rows(query)):
            raise unknown("settlement day", request.date or "yet")
        return worded_day(api.SettlementDay.FromString(rows[0].record))

    async def list_margin_calls(
        self, caller: Caller, request: api.ListMarginCallsRequest
    ) -> api.ListMarginCallsResponse:
        only_open = matching((store.margin_calls.c.open, request.open))
        found, token = await self._pipeline.records(caller, request, store.margin_calls, api.MarginCall, *only_open)
        return api.ListMarginCallsResponse(calls=found, next_page_token=token)

    async def list_obligations(
        self, caller: Caller, request: api.ListObligationsRequest
    ) -> api.ListObligationsResponse:
        member = caller.scope(request.member)
        await self._pipeline.refresh()
        await self._reads.now()
        if request.trade_account:
            owner = await self._owner_of(caller, request.trade_account)
            member = member or owner
        await self._wait_for_endings()
        conditions = matching(
            (COLUMNS.member, member), (COLUMNS.trade_account, request.trade_account), (COLUMNS.status, request.status)
        )
        query = store.obligations.select().where(*conditions, *on_day(COLUMNS.settlement_date, request.settlement_date))
        rows, token = await self._reads.reader.page(query, COLUMNS.obligation_id, request)
        return api.ListObligationsResponse(obligations=map(obligation_message, rows), next_page_token=token)

    async def _wait_for_endings(self) -> None:
        """Just after a large pool or a new day off, some rows still read open that have been settled or moved."""
        while True:
            if not await self._reads.reader.rows(store.obligation_endings.select()):
                return
            await asyncio.sleep(_POLL_SECONDS)

    async def _owner_of(self, caller: Caller, trade_account: str) -> str:
        columns = store.trade_accounts.c
        owners = await self._reads.reader.rows(select(columns.member).where(columns.trade_account == trade_account))
        if not (owners and caller.sees(owners[0].member)):
            raise unknown("Trade Account", trade_account)
        return str(owners[0].member)
