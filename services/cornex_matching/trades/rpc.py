"""Reads of the register of trades."""

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex_matching.store import trades
from cornex_matching.trades.register import hide_parties, listed_after, recent
from cornex_reference.directory import Directory
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching


class TradeRpcs:
    """Each first takes in what the other shards have traded."""

    def __init__(self, runtime: Runtime, directory: Directory) -> None:
        self._runtime = runtime
        self._directory = directory

    async def list_trades(self, caller: Caller, request: api.ListTradesRequest) -> api.ListTradesResponse:
        await self._runtime.consumers.refresh("matching")
        conditions = [
            *either(trades.c.buyer, trades.c.seller, caller.scope(request.member)),
            *matching((trades.c.contract, request.contract)),
            listed_after(request.after_trade_id),
        ]
        found, token = await self._runtime.reader.records(trades, Trade, conditions, request)
        return api.ListTradesResponse(trades=[hide_parties(trade, caller) for trade in found], next_page_token=token)

    async def get_recent_trades(self, _: Caller, request: api.GetRecentTradesRequest) -> api.RecentTrades:
        self._directory.instrument(request.contract)
        await self._runtime.consumers.refresh("matching")
        found = [Trade.FromString(row.record) for row in await self._runtime.reader.rows(recent(request.contract))]
        return api.RecentTrades(trades=[hide_parties(trade, None) for trade in found if not trade.negotiated])
