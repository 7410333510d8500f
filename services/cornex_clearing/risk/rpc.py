"""The part of ClearingService that is about obligations, the Single Limit and the day's deadlines."""

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, CheckOrdersResponse
from cornex_clearing import store
from cornex_clearing.obligations import COLUMNS, obligation_message
from cornex_clearing.rpc_base import ClearingRpcs
from cornex_core.refusal import unknown
from cornex_runtime.access import Caller
from cornex_runtime.reader import matching, on_day


class RiskRpcs(ClearingRpcs):
    async def check_orders(self, _: Caller, request: CheckOrdersRequest) -> CheckOrdersResponse:
        # Matching may have heard of a contract or a price first.
        consumers, pre_trade = self._runtime.consumers, self._house.pre_trade
        await consumers.catch_up({"registry": request.registry_sequence, "settlement": request.settlement_sequence})
        while (response := await self._runtime.writer.run(lambda tx: pre_trade.check(tx, request))) is None:
            await consumers.catch_up({"matching": request.acknowledged_sequence})
        return response

    async def list_obligations(
        self, caller: Caller, request: api.ListObligationsRequest
    ) -> api.ListObligationsResponse:
        member = caller.scope(request.member)
        named = await self._read(lambda _: self._house.accounts.trade_accounts.get(request.trade_account))
        if request.trade_account and not (named and caller.sees(named.member)):
            raise unknown("Trade Account", request.trade_account)
        conditions = matching(
            (COLUMNS.member, member), (COLUMNS.trade_account, request.trade_account), (COLUMNS.status, request.status)
        )
        query = store.obligations.select().where(*conditions, *on_day(COLUMNS.settlement_date, request.settlement_date))
        rows, token = await self._runtime.reader.page(query, COLUMNS.obligation_id, request)
        return api.ListObligationsResponse(obligations=map(obligation_message, rows), next_page_token=token)

    async def list_net_obligations(
        self, caller: Caller, request: api.ListNetObligationsRequest
    ) -> api.ListNetObligationsResponse:
        return await self._read(lambda _: self._house.statements.net_obligations(caller, request))

    async def get_single_limit(self, caller: Caller, request: api.GetSingleLimitRequest) -> api.SingleLimit:
        return await self._read(
            lambda _: self._house.previews.single_limit(self._house.accounts.find(caller, request.account))
        )

    async def preview_order(self, caller: Caller, request: api.PreviewOrderRequest) -> api.LimitPreview:
        return await self._read(lambda _: self._house.previews.order(caller, request))

    async def preview_withdrawal(self, caller: Caller, request: api.PreviewWithdrawalRequest) -> api.LimitPreview:
        return await self._read(lambda _: self._house.previews.withdrawal(caller, request))

    async def get_settlement_day(self, _: Caller, request: api.GetSettlementDayRequest) -> api.SettlementDay:
        return await self._runtime.writer.run(lambda tx: self._house.timetable.read(tx, request))

    async def extend_deadline(self, caller: Caller, request: api.ExtendDeadlineRequest) -> api.SettlementDay:
        return await self._write(
            caller, request, api.SettlementDay, lambda tx: self._house.timetable.extend(tx, request)
        )

    async def list_margin_calls(
        self, caller: Caller, request: api.ListMarginCallsRequest
    ) -> api.ListMarginCallsResponse:
        found, token = await self._list(
            caller, request, store.margin_calls, api.MarginCall, *matching((store.margin_calls.c.open, request.open))
        )
        return api.ListMarginCallsResponse(calls=found, next_page_token=token)
