"""Streams to users. Each reads the committed log at its own pace, so no reader can hold up trading."""

from collections.abc import AsyncIterator
from datetime import datetime
from typing import Any

from google.protobuf.message import Message

from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1.matching_pb2 import Execution, MarketUpdate, WatchExecutionsRequest
from cornex.catalogue import NUMBERS_PER_SHARD
from cornex.cursors import cursor_of
from cornex.events import unpack
from cornex_matching.book_views import BookViews
from cornex_matching.market_updates import MarketUpdates
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.runtime import Runtime
from cornex_runtime.server.endpoint import slow_reader
from cornex_runtime.wire import set_fields, timestamp

# Market data this far behind is of no use, and a new snapshot is cheaper than catching up.
MAX_MARKET_LAG_EVENTS = 200_000


def _names(*types: type[Message]) -> set[str]:
    return {kind.DESCRIPTOR.full_name for kind in types}


_MEMBER_EVENTS = _names(
    events.OrderChanged,
    events.ExecutionRelayed,
    events.AuctionOrderChanged,
    events.AgreementMade,
    events.AgreementAnnulled,
)


class Streams:
    def __init__(self, runtime: Runtime, views: BookViews) -> None:
        self._runtime = runtime
        self._views = views
        self._updates = MarketUpdates()

    async def market(self, contract: str) -> AsyncIterator[MarketUpdate | bytes]:
        snapshot = await self._runtime.writer.run(lambda tx: self._views.snapshot(tx, contract))
        yield snapshot
        begun = b""
        async for batch in self._runtime.log.follow(snapshot.sequence):
            if self._runtime.log.head - batch.last_sequence > MAX_MARKET_LAG_EVENTS:
                raise slow_reader(f"is more than {MAX_MARKET_LAG_EVENTS:,} events behind")
            for sequence, part, ends_update in self._updates.of(batch, contract):
                if sequence > snapshot.sequence:
                    begun += part
                    if ends_update:
                        yield begun
                        begun = b""

    async def executions(self, member: str, request: WatchExecutionsRequest) -> AsyncIterator[Execution]:
        after = await self._runtime.resumption.checked_sequence(request)
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _MEMBER_EVENTS, member.encode()):
                if sequence > after and (parts := _own_parts(event, member)):
                    place = {"sequence": sequence, "cursor": cursor_of(sequence, batch.stamp)}
                    yield Execution(**{"time": batch.time, **parts, **place})


def relay_execution(tx: Transaction, event: events.OrderChanged, at: datetime) -> None:
    """On shard 0, for an order of another shard."""
    shard = event.order.order_id // NUMBERS_PER_SHARD
    execution = Execution(time=timestamp(at), shard=shard, **_own_parts(event, event.order.member))
    tx.emit(events.ExecutionRelayed(execution=execution))


def _own_parts(event: Any, member: str) -> dict[str, Any]:
    if isinstance(event, events.ExecutionRelayed):
        return set_fields(event.execution) if event.execution.order.member == member else {}
    if isinstance(event, events.AgreementMade | events.AgreementAnnulled):
        part = "agreement" if isinstance(event, events.AgreementMade) else "annulled_agreement"
        return {part: event.agreement} if member in (event.agreement.client, event.agreement.winner) else {}
    if event.order.member != member:
        return {}
    if isinstance(event, events.AuctionOrderChanged):
        return {"auction_order": event.order}
    return {"change": event.change, "order": event.order, "fill": event.fill if event.HasField("fill") else None}
