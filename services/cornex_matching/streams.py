"""Streams to users. Each reads the committed log at its own pace, so no reader can hold up trading."""

from collections.abc import AsyncIterator
from typing import Any

from google.protobuf.message import Message

from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1.matching_pb2 import Execution, MarketUpdate
from cornex.api.matching.v1.mini_session_pb2 import MiniSession
from cornex.events import unpack
from cornex_core.refusal import invalid
from cornex_matching.book_views import BookViews
from cornex_matching.messages import hide_parties
from cornex_matching.mini_sessions import CLOSED, MiniSessions
from cornex_runtime.access import Caller
from cornex_runtime.endpoint import slow_reader
from cornex_runtime.runtime import Runtime

# Market data this far behind is of no use, and a new snapshot is cheaper than catching up.
MAX_MARKET_LAG_EVENTS = 200_000


def _names(*types: type[Message]) -> set[str]:
    return {kind.DESCRIPTOR.full_name for kind in types}


_MARKET_EVENTS = _names(events.BookChanged, events.TradeMade)
_MEMBER_EVENTS = _names(events.OrderChanged, events.AuctionOrderChanged, events.AgreementMade)
_AUCTION_EVENTS = _names(events.AuctionOrderChanged, events.MiniSessionChanged)


class Streams:
    def __init__(self, runtime: Runtime, views: BookViews, mini_sessions: MiniSessions) -> None:
        self._runtime = runtime
        self._views = views
        self._mini_sessions = mini_sessions

    async def market(self, contract: str) -> AsyncIterator[MarketUpdate]:
        snapshot = await self._runtime.writer.run(lambda tx: self._views.snapshot(tx, contract))
        yield snapshot
        trades = []
        async for batch in self._runtime.log.follow(snapshot.sequence):
            if self._runtime.log.head - batch.last_sequence > MAX_MARKET_LAG_EVENTS:
                raise slow_reader(f"is more than {MAX_MARKET_LAG_EVENTS:,} events behind")
            for sequence, _, event in unpack(batch, _MARKET_EVENTS, contract.encode()):
                if sequence <= snapshot.sequence:
                    continue
                # A trade always changes a level, so it goes out together with that change.
                if isinstance(event, events.TradeMade):
                    if event.trade.contract == contract:
                        trades.append(hide_parties(event.trade, None))
                elif event.contract == contract:
                    yield MarketUpdate(sequence=sequence, bids=event.bids, asks=event.asks, trades=trades)
                    trades = []

    async def executions(self, member: str, after: int) -> AsyncIterator[Execution]:
        if not 0 <= after <= self._runtime.log.head:
            raise invalid("BAD_SEQUENCE", f"The sequence is {after}; it must be from 0 to {self._runtime.log.head}.")
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _MEMBER_EVENTS, member.encode()):
                if sequence > after and (parts := _own_parts(event, member)):
                    yield Execution(sequence=sequence, time=batch.time, **parts)

    async def mini_session(self, caller: Caller, auction_id: int) -> AsyncIterator[MiniSession]:
        while True:
            view, sequence = await self._runtime.writer.run(
                lambda tx: (self._mini_sessions.view(tx, caller, auction_id), tx.sequence)
            )
            yield view
            if view.status in CLOSED:
                return
            await self._next_change(auction_id, sequence)

    async def _next_change(self, auction_id: int, after: int) -> None:
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _AUCTION_EVENTS):
                if sequence > after and getattr(event, "order", event).auction_id == auction_id:
                    return


def _own_parts(event: Any, member: str) -> dict[str, Any]:
    if isinstance(event, events.AgreementMade):
        return {"agreement": event.agreement} if member in (event.agreement.client, event.agreement.winner) else {}
    if event.order.member != member:
        return {}
    if isinstance(event, events.AuctionOrderChanged):
        return {"auction_order": event.order}
    return {"change": event.change, "order": event.order, "fill": event.fill if event.HasField("fill") else None}
