"""The calls about defaults. Each list is answered from committed rows."""

from sqlalchemy import select

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex_clearing import store
from cornex_clearing.calls.pipeline import CatchUp, RequestPipeline
from cornex_clearing.defaults.balancing import Balancing
from cornex_clearing.defaults.deciding import Deciding
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.records import worded_default
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import either, matching


class DefaultRpcs:
    def __init__(self, runtime: Runtime, pipeline: RequestPipeline) -> None:
        self._runtime = runtime
        self._pipeline = pipeline

    def register(self, service: Service, balancing: Balancing, deciding: Deciding, decisions: Decisions) -> None:
        pipeline = self._pipeline
        pipeline.write(api.EnterBalancingTradeRequest, balancing.enter, catch_up=CatchUp.REQUIRED, reach=["matching"])
        pipeline.write(api.DeclareForceMajeureRequest, deciding.declare_force_majeure)
        pipeline.write(
            api.DecideOnDefaultRequest,
            deciding.decide,
            catch_up=CatchUp.IF_POSSIBLE,
            reach=["matching"],
            after=self._await_first_closing,
        )
        pipeline.write(api.AcceptDocumentsRequest, decisions.accept_documents)
        service.call(api.ListDefaultsRequest, self.list_defaults)
        service.call(api.ListBalancingTradesRequest, self.list_balancing_trades)
        service.call(api.ListDefaultDecisionsRequest, self.list_default_decisions)

    async def _await_first_closing(self, command: Command[api.DecideOnDefaultRequest], _: object) -> None:
        """An accelerated account's orders are cancelled by now. The answer waits for a try to close its futures."""
        if command.request.kind == api.DECISION_KIND_ACCELERATION:
            await self._pipeline.refresh()
            await self._runtime.reach("matching")

    async def list_defaults(self, caller: Caller, request: api.ListDefaultsRequest) -> api.ListDefaultsResponse:
        only_open = matching((store.defaults.c.open, request.open))
        found, token = await self._pipeline.records(caller, request, store.defaults, api.Default, *only_open)
        return api.ListDefaultsResponse(defaults=map(worded_default, found), next_page_token=token)

    async def list_balancing_trades(
        self, caller: Caller, request: api.ListBalancingTradesRequest
    ) -> api.ListBalancingTradesResponse:
        """A member never learns who was on the other side."""
        columns, member = store.balancing_trades.c, caller.scope(request.member)
        query = select(columns.balancing_id, columns.buyer, columns.record)
        query = query.where(*either(columns.buyer, columns.seller, member))
        rows, token = await self._runtime.reader.page_of_records(query, columns.balancing_id, request)
        trades = [api.BalancingTrade.FromString(row.record) for row in rows]
        for row, trade in zip(rows, trades, strict=True) if caller.member else ():
            trade.ClearField("seller_account" if row.buyer == member else "buyer_account")
        return api.ListBalancingTradesResponse(trades=trades, next_page_token=token)

    async def list_default_decisions(
        self, caller: Caller, request: api.ListDefaultDecisionsRequest
    ) -> api.ListDefaultDecisionsResponse:
        found, token = await self._pipeline.records(caller, request, store.decisions, api.DefaultDecision)
        return api.ListDefaultDecisionsResponse(decisions=found, next_page_token=token)
