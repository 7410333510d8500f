"""Reads of the register of trades."""

from cornex.api.matching.v1 import matching_pb2 as api
from cornex_matching.trades.register import hide_parties
from cornex_matching.trades.search import page_of_trades
from cornex_matching.trades.tapes import Tapes
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime


class TradeRpcs:
    """Each first takes in what the other shards have traded."""

    def __init__(self, runtime: Runtime, directory: Directory, tapes: Tapes) -> None:
        self._runtime = runtime
        self._directory = directory
        self._tapes = tapes

    async def list_trades(self, caller: Caller, request: api.ListTradesRequest) -> api.ListTradesResponse:
        await self._runtime.consumers.refresh("matching")
        found, token = await page_of_trades(self._runtime.reader, caller.scope(request.member), request)
        return api.ListTradesResponse(trades=[hide_parties(trade, caller) for trade in found], next_page_token=token)

    async def get_recent_trades(self, _: Caller, request: api.GetRecentTradesRequest) -> bytes:
        self._directory.instrument(request.contract)
        await self._runtime.consumers.refresh("matching")
        return await self._tapes.of(request.contract)
