"""Reads of the register of trades."""

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex_matching.store import trades
from cornex_matching.trades.parties import PartyTable
from cornex_matching.trades.register import hide_parties, listed_after
from cornex_matching.trades.tapes import Tapes
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching

_TRADES = PartyTable(trades, Trade, (trades.c.buyer, trades.c.seller))


class TradeRpcs:
    """Each first takes in what the other shards have traded."""

    def __init__(self, runtime: Runtime, directory: Directory, tapes: Tapes) -> None:
        self._runtime = runtime
        self._directory = directory
        self._tapes = tapes

    async def list_trades(self, caller: Caller, request: api.ListTradesRequest) -> api.ListTradesResponse:
        await self._runtime.consumers.refresh("matching")
        member, filters = caller.scope(request.member), matching((trades.c.contract, request.contract))
        later = [listed_after(request.after_trade_id)] if request.after_trade_id else []
        found, token = await _TRADES.page(self._runtime.reader, request, member, later, filters)
        return api.ListTradesResponse(trades=[hide_parties(trade, caller) for trade in found], next_page_token=token)

    async def get_recent_trades(self, _: Caller, request: api.GetRecentTradesRequest) -> bytes:
        self._directory.instrument(request.contract)
        await self._runtime.consumers.refresh("matching")
        return await self._tapes.of(request.contract)
