"""Answers matching's pre-trade checks."""

import asyncio
from dataclasses import dataclass
from functools import partial

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, CheckOrdersResponse
from cornex.catalogue import unit_name
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_core.refusal import Refusal
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime

# The whole round waits for it, with the orders of accounts that are nowhere near their limits.
_OTHER_SHARD_SECONDS = 1.0
_LONG_ROUND_ORDERS = 200


@dataclass
class CheckRpc:
    """Answers matching when it asks whether orders fit their accounts' limits.

    A check has its own number in place of a request id, and matching sends one at a time. So the length of the
    writer's queue never refuses it.
    """

    _runtime: Runtime
    _pre_trade: PreTrade

    async def check_orders(self, _: Caller, request: CheckOrdersRequest) -> CheckOrdersResponse:
        consumers, writer = self._runtime.consumers, self._runtime.writer
        # Matching may have heard of a contract or a price first.
        await consumers.catch_up({"registry": request.registry_sequence, "settlement": request.settlement_sequence})
        own = unit_name("matching", request.shard)
        others = [unit for unit in consumers.shards_of("matching") if unit != own]
        unheard: list[str] | None = None if others else []
        check = partial(self._pre_trade.check, request=request)
        while not (response := await writer.run(partial(check, unheard=unheard), bounded=False)):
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
