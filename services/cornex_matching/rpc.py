"""The part of MatchingService that is about order books, and a member's executions."""

from collections.abc import AsyncIterator

from google.protobuf.message import Message

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import (
    Book,
    CombinedOrder,
    Halt,
    HaltTradingRequest,
    ListHaltsRequest,
    ListHaltsResponse,
    ListOffersRequest,
    ListOffersResponse,
    OrderCommand,
    OrderResult,
    Replacement,
    ResumeTradingRequest,
    Trade,
)
from cornex.catalogue import unit_name
from cornex_matching.batch_stream import answer_batches
from cornex_matching.book_views import BookViews
from cornex_matching.command_reader import Command
from cornex_matching.halts import Halts
from cornex_matching.messages import hide_parties, offer_message
from cornex_matching.order_desk import OrderDesk
from cornex_matching.order_gate import OrderGate
from cornex_matching.store import halts, open_orders, trades
from cornex_matching.streams import Streams
from cornex_matching.trade_register import listed_after, recent
from cornex_runtime.explanations import refusal_from
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching
from cornex_runtime.wire import set_fields


class MatchingRpcs:
    def __init__(self, runtime: Runtime, gate: OrderGate, desk: OrderDesk, halts: Halts, views: BookViews) -> None:
        self._runtime = runtime
        self._gate = gate
        self._desk = desk
        self._halts = halts
        self._views = views
        self._streams = Streams(runtime, views)

    async def _one_command(self, caller: Caller, request: Message, command: Command) -> OrderResult:
        (outcome,) = (await self._gate.submit_one(caller, request, command)).outcomes
        if outcome.HasField("refusal"):
            raise refusal_from(outcome.refusal)
        return outcome.result

    async def place_order(self, caller: Caller, request: api.PlaceOrderRequest) -> OrderResult:
        return await self._one_command(caller, request, request)

    async def place_combined_order(self, caller: Caller, request: api.PlaceCombinedOrderRequest) -> OrderResult:
        combined = CombinedOrder(**set_fields(request, "request_id"))
        return await self._one_command(caller, request, OrderCommand(combined=combined))

    async def replace_order(self, caller: Caller, request: api.ReplaceOrderRequest) -> OrderResult:
        replacement = Replacement(order_id=request.order_id, price=request.price, quantity=request.quantity)
        return await self._one_command(caller, request, OrderCommand(replace=replacement))

    async def cancel_order(self, caller: Caller, request: api.CancelOrderRequest) -> OrderResult:
        return await self._one_command(caller, request, OrderCommand(cancel=request.order_id))

    async def cancel_orders(self, caller: Caller, request: api.CancelOrdersRequest) -> api.CancelOrdersResponse:
        return await self._runtime.write(
            caller, request, api.CancelOrdersResponse, lambda _: self._desk.cancel_many(caller, request)
        )

    def submit_batches(self, caller: Caller, batches: AsyncIterator[api.OrderBatch]) -> AsyncIterator[bytes]:
        return answer_batches(self._gate, caller, batches)

    async def list_orders(self, caller: Caller, request: api.ListOrdersRequest) -> api.ListOrdersResponse:
        return await self._runtime.writer.run(lambda _: self._views.orders(caller, request))

    async def list_offers(self, caller: Caller, request: ListOffersRequest) -> ListOffersResponse:
        columns = open_orders.c
        addressed = columns.counterparty != "", *matching((columns.counterparty, caller.scope(request.member)))
        rows, token = await self._runtime.reader.page(open_orders.select().where(*addressed), columns.order_id, request)
        offers = [offer_message(row, self._runtime.directory.instrument(row.contract).grid) for row in rows]
        return ListOffersResponse(offers=offers, next_page_token=token)

    async def halt_trading(self, caller: Caller, request: HaltTradingRequest) -> Halt:
        runtime = self._runtime
        halt = await runtime.write(caller, request, Halt, lambda tx: self._halts.halt(tx, request))
        covered = [runtime.directory.matching_shard(halt.contract)] if halt.contract else range(runtime.shard_count)
        await runtime.reach_for_sure([unit_name("matching", shard) for shard in covered if shard], "the halt")
        return halt

    async def resume_trading(self, caller: Caller, request: ResumeTradingRequest) -> Halt:
        return await self._runtime.write(
            caller, request, Halt, lambda tx: self._halts.resume(tx, request), ["matching"]
        )

    async def list_halts(self, _: Caller, request: ListHaltsRequest) -> ListHaltsResponse:
        found, token = await self._runtime.reader.records(halts, Halt, matching((halts.c.open, request.open)), request)
        return ListHaltsResponse(halts=found, next_page_token=token)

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
        self._runtime.directory.instrument(request.contract)
        await self._runtime.consumers.refresh("matching")
        found = [Trade.FromString(row.record) for row in await self._runtime.reader.rows(recent(request.contract))]
        return api.RecentTrades(trades=[hide_parties(trade, None) for trade in found if not trade.negotiated])

    async def get_book(self, caller: Caller, request: api.GetBookRequest) -> Book:
        return await self._runtime.writer.run(lambda tx: self._views.book(tx, caller, request))

    def watch_market(self, _: Caller, request: api.WatchMarketRequest) -> AsyncIterator[api.MarketUpdate | bytes]:
        return self._streams.market(request.contract)

    def watch_executions(self, caller: Caller, request: api.WatchExecutionsRequest) -> AsyncIterator[api.Execution]:
        return self._streams.executions(caller.member, request)
