"""The part of ClearingService that is about defaults."""

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.obligations_pb2 import DAY_STEP_PAYMENT, DAY_STEP_POOL
from cornex_clearing import store
from cornex_clearing.rpc_base import ClearingRpcs
from cornex_core.refusal_text import invalid
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import either, matching


class DefaultRpcs(ClearingRpcs):
    async def list_defaults(self, caller: Caller, request: api.ListDefaultsRequest) -> api.ListDefaultsResponse:
        found, token = await self._list(
            caller, request, store.defaults, api.Default, *matching((store.defaults.c.open, request.open))
        )
        return api.ListDefaultsResponse(defaults=found, next_page_token=token)

    async def enter_balancing_trade(
        self, caller: Caller, request: api.EnterBalancingTradeRequest
    ) -> api.BalancingTrade:
        await self._catch_up()
        return await self._write(
            caller,
            request,
            api.BalancingTrade,
            lambda tx: self._house.balancing.enter(tx, caller, request),
            ["matching"],
        )

    async def list_balancing_trades(
        self, caller: Caller, request: api.ListBalancingTradesRequest
    ) -> api.ListBalancingTradesResponse:
        table, member = store.balancing_trades, caller.scope(request.member)
        conditions = either(table.c.buyer, table.c.seller, member)
        found, token = await self._runtime.reader.records(table, api.BalancingTrade, conditions, request)
        if caller.member:
            own = await self._runtime.writer.run(lambda _: {each.code for each in self._house.accounts.of(member)})
            for trade in found:
                trade.ClearField("seller_account" if trade.buyer_account in own else "buyer_account")
        return api.ListBalancingTradesResponse(trades=found, next_page_token=token)

    async def declare_force_majeure(
        self, caller: Caller, request: api.DeclareForceMajeureRequest
    ) -> api.DefaultDecision:
        def declare(tx: Transaction) -> api.DefaultDecision:
            account = self._house.accounts.find(caller, request.account)
            self._house.timetable.check_ahead(DAY_STEP_PAYMENT, "Force majeure is declared", "NCC 17.7")
            return self._house.decisions.make(tx, account, api.DECISION_KIND_FORCE_MAJEURE, request.reason)

        return await self._write(caller, request, api.DefaultDecision, declare)

    async def decide_on_default(self, caller: Caller, request: api.DecideOnDefaultRequest) -> api.DefaultDecision:
        house, accelerates = self._house, request.kind == api.DECISION_KIND_ACCELERATION

        def decide(tx: Transaction) -> api.DefaultDecision:
            account = house.accounts.find(caller, request.account)
            if not request.kind or request.kind not in api.DecisionKind.values():
                raise invalid("BAD_KIND", "The kind must be no_fault, late_credit, no_contracts or acceleration.")
            house.timetable.check_ahead(DAY_STEP_POOL if accelerates else DAY_STEP_PAYMENT, "This is decided", "NCC 17")
            if accelerates:
                house.acceleration.check(account)
            decision = house.decisions.make(tx, account, request.kind, request.reason)
            if accelerates:
                house.acceleration.accelerate(tx, account)
            return decision

        await self._refresh()
        decision = await self._write(caller, request, api.DefaultDecision, decide, reach=["matching"])
        if accelerates:  # Its orders are cancelled by now. The answer waits for the first try to close its futures.
            await self._refresh()
            await self._runtime.reach("matching")
        return decision

    async def accept_documents(self, caller: Caller, request: api.AcceptDocumentsRequest) -> api.DefaultDecision:
        return await self._write(
            caller, request, api.DefaultDecision, lambda tx: self._house.decisions.accept_documents(tx, request)
        )

    async def list_default_decisions(
        self, caller: Caller, request: api.ListDefaultDecisionsRequest
    ) -> api.ListDefaultDecisionsResponse:
        found, token = await self._list(caller, request, store.decisions, api.DefaultDecision)
        return api.ListDefaultDecisionsResponse(decisions=found, next_page_token=token)
