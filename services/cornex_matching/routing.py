"""Which shard of matching answers a call. A future's book is on one shard, and everything else is on shard 0."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing
from typing import Any

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import OrderCommand
from cornex_core.refusal import Refusal
from cornex_matching.order_entry.routed_batches import route_batches
from cornex_reference.directory import Directory
from cornex_runtime.rpc.routing import Router, ShardCalls

_BY_CONTRACT = ("PlaceOrder", "GetBook", "WatchMarket", "CancelOrders", "ListOrders")
_BY_ORDER = ("ReplaceOrder", "CancelOrder")


class MatchingRouter(Router):
    def __init__(self, directory: Directory, refresh_directory: Callable[[], Awaitable[None]]) -> None:
        super().__init__()
        self._directory = directory
        self._refresh_directory = refresh_directory
        self.register("SubmitBatches", self.submit_batches)
        self.register("CancelOrders", self.cancel_orders)
        self.register("ListOrders", self.list_orders)
        self.register("ListOffers", self.list_offers)

    def answer(self, shards: ShardCalls, request: Any) -> Any:
        if shards.rpc.arity == "unary_stream":
            return self._watch(shards, request)
        return super().answer(shards, request)

    async def route(self, shards: ShardCalls, request: Any) -> Any:
        return await shards.call(await self._shard_of(shards, request), request)

    async def _watch(self, shards: ShardCalls, request: Any) -> AsyncIterator[Any]:
        async with aclosing(shards.stream(await self._shard_of(shards, request), request)) as responses:
            async for response in responses:
                yield response

    async def _shard_of(self, shards: ShardCalls, request: Any) -> int:
        if shards.rpc.name in _BY_CONTRACT:
            await self._learn_of({request.contract})
            return self._directory.matching_shard(request.contract)
        return shards.of_number(request.order_id) if shards.rpc.name in _BY_ORDER else 0

    async def _learn_of(self, codes: set[str]) -> None:
        """Another shard may have heard of a contract first, and taken an order that is now being sent again."""
        try:
            for code in codes:
                self._directory.instrument(code)
        except Refusal:
            await self._refresh_directory()

    def submit_batches(
        self, shards: ShardCalls, batches: AsyncIterator[api.OrderBatch]
    ) -> AsyncIterator[api.BatchResult | bytes]:
        def owner(command: OrderCommand) -> int:
            if command.HasField("place"):
                return self._directory.matching_shard(command.place.contract)
            return shards.of_number(command.cancel or command.replace.order_id)

        async def owners(batch: api.OrderBatch) -> list[int]:
            await self._learn_of({command.place.contract for command in batch.commands if command.HasField("place")})
            return [owner(command) for command in batch.commands]

        return route_batches(shards, batches, owners)

    async def cancel_orders(self, shards: ShardCalls, request: api.CancelOrdersRequest) -> Any:
        if request.contract:
            return await self.route(shards, request)
        answers = await shards.call_all(request)
        return api.CancelOrdersResponse(order_ids=[number for answer in answers for number in answer.order_ids])

    async def list_orders(self, shards: ShardCalls, request: Any) -> Any:
        return await (self.route(shards, request) if request.contract else shards.numbered_page(request))

    async def list_offers(self, shards: ShardCalls, request: Any) -> Any:
        return await shards.numbered_page(request)
