"""The part of ClearingService that is about net obligations and the Single Limit."""

import asyncio
from functools import partial

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, CheckOrdersResponse, Exposures, GetExposuresRequest
from cornex.catalogue import unit_name
from cornex_clearing import store
from cornex_clearing.domain.late_rates import paid_provisionally
from cornex_clearing.positions.late_rates import provisional_margin_from
from cornex_clearing.risk.exposures import exposures_of
from cornex_clearing.rpc_base import ClearingRpcs
from cornex_core.exact import money_text
from cornex_core.refusal import Refusal
from cornex_reference.lot_directory import rate_key
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

# The whole round waits for it, with the orders of accounts that are nowhere near their limits.
_OTHER_SHARD_SECONDS = 1.0
_LONG_ROUND_ORDERS = 200


class RiskRpcs(ClearingRpcs):
    async def check_orders(self, _: Caller, request: CheckOrdersRequest) -> CheckOrdersResponse:
        # Matching may have heard of a contract or a price first.
        consumers, pre_trade = self._runtime.consumers, self._house.pre_trade
        await consumers.catch_up({"registry": request.registry_sequence, "settlement": request.settlement_sequence})
        own = unit_name("matching", request.shard)
        others = [unit for unit in consumers.shards_of("matching") if unit != own]
        unheard: list[str] | None = None if others else []
        while not (
            response := await self._runtime.writer.run(partial(pre_trade.check, request=request, unheard=unheard))
        ):
            await consumers.catch_up({own: request.acknowledged_sequence})
            unheard = [unit for unit in await asyncio.gather(*map(self._unless_heard, others)) if unit]
        if len(request.orders) >= _LONG_ROUND_ORDERS:
            consumers.use_pause()
        return response

    async def _unless_heard(self, unit: str) -> str:
        try:
            await self._runtime.consumers.catch_up_with_unit(unit, _OTHER_SHARD_SECONDS)
        except Refusal:
            return unit
        return ""

    async def list_net_obligations(
        self, caller: Caller, request: api.ListNetObligationsRequest
    ) -> api.ListNetObligationsResponse:
        return await self._read(lambda _: self._house.statements.net_obligations(caller, request))

    async def get_single_limit(self, caller: Caller, request: api.GetSingleLimitRequest) -> api.SingleLimit:
        return await self._read(
            lambda _: self._house.previews.single_limit(self._house.accounts.find(caller, request.account))
        )

    async def get_exposures(self, _: Caller, __: GetExposuresRequest) -> Exposures:
        house, directory = self._house, self._runtime.directory
        await self._runtime.consumers.refresh("matching")

        def read(tx: Transaction) -> Exposures:
            held = exposures_of(house.accounts.in_order(), directory, house.prices, house.ledger, house.valuation)
            margins = (provisional_margin_from(row, directory) for row in tx.rows(store.provisional_margins.select()))
            for (currency, day), (cents, kopecks) in paid_provisionally(margins).items():
                key = rate_key(currency, day)
                held.provisional_margins.add(asset=key, quantity=money_text(cents), value=money_text(kopecks))
            return held

        return await self._runtime.writer.run(read)

    async def preview_order(self, caller: Caller, request: api.PreviewOrderRequest) -> api.LimitPreview:
        return await self._read(lambda _: self._house.previews.order(caller, request))

    async def preview_withdrawal(self, caller: Caller, request: api.PreviewWithdrawalRequest) -> api.LimitPreview:
        return await self._read(lambda _: self._house.previews.withdrawal(caller, request))
