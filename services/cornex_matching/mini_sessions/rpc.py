"""The reads of MatchingService that are about mini sessions. They use the published sessions and committed rows."""

from collections.abc import AsyncIterator

from sqlalchemy import select

from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.mini_session_pb2 import Agreement, AuctionOrder, MiniSession
from cornex.events import unpack
from cornex_core.refusal import unknown
from cornex_matching.mini_sessions.messages import session_from, session_view, worded_order
from cornex_matching.mini_sessions.published_sessions import PublishedSession, PublishedSessions
from cornex_matching.store import agreements, auction_orders, mini_sessions
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import either, matching

_CHANGES = {
    kind.DESCRIPTOR.full_name
    for kind in (
        events.AuctionOrderChanged,
        events.MiniSessionChanged,
        events.MiniSessionProlonged,
        events.OpeningPriceChanged,
    )
}


class MiniSessionRpcs:
    def __init__(self, runtime: Runtime, published: PublishedSessions) -> None:
        self._runtime = runtime
        self._published = published

    def register(self, service: Service) -> None:
        service.call(api.GetMiniSessionRequest, self.get_mini_session)
        service.stream(api.GetMiniSessionRequest, self.watch_mini_session)
        service.call(api.ListAgreementsRequest, self.list_agreements)

    async def get_mini_session(self, caller: Caller, request: api.GetMiniSessionRequest) -> MiniSession:
        await self._runtime.read_time()  # An opening or a close that is overdue happens first.
        found = await self._find(request.auction_id)
        return session_view(caller, found.session, found.orders)

    async def watch_mini_session(
        self, caller: Caller, request: api.GetMiniSessionRequest
    ) -> AsyncIterator[MiniSession]:
        while True:
            await self._runtime.read_time()
            head = self._runtime.log.head
            found = await self._find(request.auction_id)
            yield session_view(caller, found.session, found.orders)
            if found.session.has_ended:
                return
            await self._next_change(request.auction_id, head)

    async def list_agreements(self, caller: Caller, request: api.ListAgreementsRequest) -> api.ListAgreementsResponse:
        conditions = either(agreements.c.client, agreements.c.winner, caller.scope(request.member))
        conditions += matching((agreements.c.auction_id, request.auction_id))
        found, token = await self._runtime.reader.records(agreements, Agreement, conditions, request)
        return api.ListAgreementsResponse(agreements=found, next_page_token=token)

    async def _find(self, auction_id: int) -> PublishedSession:
        if published := self._published.get(auction_id):
            return published
        reader = self._runtime.reader
        if not (
            stored := await reader.rows(select(mini_sessions.c.record).where(mini_sessions.c.auction_id == auction_id))
        ):
            raise unknown("auction", auction_id)
        rows = await reader.rows(select(auction_orders.c.record).where(auction_orders.c.auction_id == auction_id))
        orders = [AuctionOrder.FromString(row.record) for row in rows]
        session = session_from(MiniSession.FromString(stored[0].record), orders)
        return PublishedSession(
            session, {each.order_id: worded_order(each) for each in orders if each.order_id in session.orders}
        )

    async def _next_change(self, auction_id: int, after: int) -> None:
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _CHANGES):
                changed = event.order if isinstance(event, events.AuctionOrderChanged) else event
                if sequence > after and changed.auction_id == auction_id:
                    return
