"""The reads of MatchingService that are about mini sessions. They use the published sessions and committed rows."""

import asyncio
from collections.abc import AsyncIterator
from weakref import WeakValueDictionary

from sqlalchemy import select

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.mini_session_pb2 import AUCTION_ORDER_STATUS_IMPROVED, Agreement, AuctionOrder, MiniSession
from cornex_core.refusal import unknown
from cornex_matching.mini_sessions.messages import session_from, worded_order
from cornex_matching.mini_sessions.published_sessions import PublishedSessions
from cornex_matching.mini_sessions.shown_session import Heading, ShownSession
from cornex_matching.store import agreements, auction_orders, mini_sessions
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import either, matching

# A closed session's orders are read so many at a time, and other calls run in between.
ORDERS_AT_ONCE = 250


class MiniSessionRpcs:
    def __init__(self, runtime: Runtime, published: PublishedSessions) -> None:
        self._runtime = runtime
        self._published = published
        self._loading: WeakValueDictionary[tuple[str, int], asyncio.Lock] = WeakValueDictionary()

    def register(self, service: Service) -> None:
        service.call(api.GetMiniSessionRequest, self.get_mini_session)
        service.stream(api.GetMiniSessionRequest, self.watch_mini_session)
        service.call(api.ListAgreementsRequest, self.list_agreements)

    async def get_mini_session(self, caller: Caller, request: api.GetMiniSessionRequest) -> bytes:
        await self._runtime.read_time()  # An opening or a close that is overdue happens first.
        return (await self._find(caller, request.auction_id)).seen_by(caller)

    async def watch_mini_session(self, caller: Caller, request: api.GetMiniSessionRequest) -> AsyncIterator[bytes]:
        """A watcher gets the present state, and never a backlog."""
        while True:
            await self._runtime.read_time()
            changed = self._published.next_change(request.auction_id)
            found = await self._find(caller, request.auction_id)
            has_ended = found.heading.has_ended
            yield found.seen_by(caller)
            if has_ended:
                return
            await changed.wait()

    async def list_agreements(self, caller: Caller, request: api.ListAgreementsRequest) -> api.ListAgreementsResponse:
        conditions = either(agreements.c.client, agreements.c.winner, caller.scope(request.member))
        conditions += matching((agreements.c.auction_id, request.auction_id))
        found, token = await self._runtime.reader.records(agreements, Agreement, conditions, request)
        return api.ListAgreementsResponse(agreements=found, next_page_token=token)

    async def _find(self, caller: Caller, auction_id: int) -> ShownSession:
        """A party's calls for one closed session wait for the first of them, but never for another party's."""
        if published := self._published.get(auction_id):
            return published
        async with self._loading.setdefault((caller.party, auction_id), asyncio.Lock()):
            while not (found := self._published.get(auction_id)):
                changed = self._published.next_change(auction_id)
                stored = await self._stored(auction_id)
                if not changed.is_set():
                    if stored.heading.is_closed:  # Any other is stored a moment before it is published.
                        self._published.keep_closed(stored)
                    return stored
            return found

    async def _stored(self, auction_id: int) -> ShownSession:
        reader, columns, last_id = self._runtime.reader, auction_orders.c, 0
        rows = await reader.rows(select(mini_sessions.c.record).where(mini_sessions.c.auction_id == auction_id))
        if not rows:
            raise unknown("auction", auction_id)
        shown = ShownSession(Heading.of(session_from(MiniSession.FromString(rows[0].record))))
        query = select(columns.record).where(columns.auction_id == auction_id).order_by(columns.order_id)
        while True:
            rows = await reader.rows(query.where(columns.order_id > last_id).limit(ORDERS_AT_ONCE))
            orders = [AuctionOrder.FromString(row.record) for row in rows]
            standing = (each for each in orders if each.status != AUCTION_ORDER_STATUS_IMPROVED)
            shown.change(shown.heading, map(worded_order, standing))
            if len(orders) < ORDERS_AT_ONCE:
                return shown
            last_id = orders[-1].order_id
