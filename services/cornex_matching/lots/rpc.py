"""The reads of MatchingService that are about lot sessions. They use the published boards and committed rows."""

import asyncio
from collections.abc import AsyncIterator
from itertools import islice

from sqlalchemy import select

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.refusal import invalid, unknown
from cornex_matching.lots.messages import worded_session
from cornex_matching.lots.published_boards import PublishedBoards
from cornex_matching.lots.rows import session_has_ended, unknown_session
from cornex_matching.lots.views import ShownLot, bid_view, deal_view, lot_view
from cornex_matching.store import lot_deals, lot_sessions, lot_traders, lots
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import cut_page, either, matching, page_number, page_size

# So many lots or bids fit one message, even with the longest texts.
LOTS_PER_UPDATE = 250
# Changes within this time reach a watcher as one update, so that many watchers cost the bidders little.
UPDATE_SECONDS = 0.25


class LotRpcs:
    def __init__(self, runtime: Runtime, published: PublishedBoards) -> None:
        self._runtime = runtime
        self._published = published

    def register(self, service: Service) -> None:
        service.call(api.GetLotSessionRequest, self.get_lot_session)
        service.call(api.ListLotsRequest, self.list_lots)
        service.call(api.ListLotTradersRequest, self.list_lot_traders)
        service.call(api.ListCounterBidsRequest, self.list_counter_bids)
        service.call(api.ListLotDealsRequest, self.list_lot_deals)
        service.stream(api.WatchLotSessionRequest, self.watch_lot_session)

    async def _session(self, session_id: int) -> api.LiveLotSession:
        await self._runtime.read_time()  # A window that is overdue closes first.
        if board := self._published.get(session_id):
            return board.session
        query = select(lot_sessions.c.record).where(lot_sessions.c.session_id == session_id)
        if rows := await self._runtime.reader.rows(query):
            return worded_session(api.LiveLotSession.FromString(rows[0].record))
        raise unknown_session(session_id)

    async def get_lot_session(self, _: Caller, request: api.GetLotSessionRequest) -> api.LiveLotSession:
        return await self._session(request.session_id)

    async def list_lots(self, caller: Caller, request: api.ListLotsRequest) -> api.ListLotsResponse:
        await self._session(request.session_id)
        conditions = matching((lots.c.session_id, request.session_id), (lots.c.lot, request.lot))
        found, token = await self._runtime.reader.records(lots, api.Lot, conditions, request)
        if request.lot and not (found or request.page_token):
            raise unknown("lot", request.lot)
        return api.ListLotsResponse(lots=[lot_view(caller, lot) for lot in found], next_page_token=token)

    async def list_lot_traders(self, caller: Caller, request: api.ListLotTradersRequest) -> api.ListLotTradersResponse:
        await self._session(request.session_id)
        conditions = matching((lot_traders.c.session_id, request.session_id), (lot_traders.c.member, caller.scope("")))
        found, token = await self._runtime.reader.records(lot_traders, api.LotTrader, conditions, request)
        return api.ListLotTradersResponse(traders=found, next_page_token=token)

    async def list_counter_bids(
        self, caller: Caller, request: api.ListCounterBidsRequest
    ) -> api.ListCounterBidsResponse:
        """The owner sees the whole queue, and any other member only its own place in it."""
        session = await self._session(request.session_id)
        if not (board := self._published.get(request.session_id)):
            # A session is stored a moment before it is published, and then it has no counter-bid yet.
            if session.status == api.LIVE_LOT_SESSION_STATUS_REGISTRATION:
                return api.ListCounterBidsResponse()
            raise session_has_ended(request.session_id)
        if not (lot := board.lots.get(request.lot)):
            raise unknown("lot", request.lot)
        passed, size = page_number(request.page_token or "0"), min(page_size(request), LOTS_PER_UPDATE)
        seen = board.counter_bids(request.lot, None if caller.sees(lot.owner) else caller.member)
        page, token = cut_page([*islice(enumerate(seen, 1), passed, passed + size + 1)], size, lambda item: item[0])
        return api.ListCounterBidsResponse(bids=[bid_view(caller, bid) for _, bid in page], next_page_token=token)

    async def list_lot_deals(self, caller: Caller, request: api.ListLotDealsRequest) -> api.ListLotDealsResponse:
        if request.session_id:
            await self._session(request.session_id)
        if request.own and not caller.member:
            raise invalid("BAD_FILTER.own_deals", login=caller.login)
        conditions = matching((lot_deals.c.session_id, request.session_id))
        conditions += either(lot_deals.c.seller, lot_deals.c.buyer, caller.member if request.own else "")
        found, token = await self._runtime.reader.records(lot_deals, LotDeal, conditions, request)
        return api.ListLotDealsResponse(deals=[deal_view(caller, deal) for deal in found], next_page_token=token)

    async def watch_lot_session(self, caller: Caller, request: api.WatchLotSessionRequest) -> AsyncIterator[bytes]:
        log, resumption, sent_session = self._runtime.log, self._runtime.resumption, None
        after = await resumption.checked_sequence(request)
        while True:
            changed = self._published.next_change(request.session_id)
            session, shown = await self._changed_after(request.session_id, after)
            after = shown[-1].sequence if shown else after
            if shown or session != sent_session:
                await log.grown_past(after - 1)  # Rows can be read a moment before the log has their events.
                heading = api.LotUpdate(sequence=after, session=session, cursor=await resumption.cursor_at(after))
                yield b"".join([heading.SerializeToString(), *(lot.seen_by(caller) for lot in shown)])
            sent_session = session
            if len(shown) == LOTS_PER_UPDATE:
                continue
            if session.status == api.LIVE_LOT_SESSION_STATUS_ENDED:
                return
            await asyncio.sleep(UPDATE_SECONDS)
            await changed.wait()

    async def _changed_after(self, session_id: int, after: int) -> tuple[api.LiveLotSession, list[ShownLot]]:
        """The oldest change comes first, so that the last lot's sequence is a place to resume from."""
        session = await self._session(session_id)
        if board := self._published.get(session_id):
            return board.session, board.changed_after(after, LOTS_PER_UPDATE)
        query = select(lots.c.record).where(lots.c.session_id == session_id, lots.c.sequence > after)
        rows = await self._runtime.reader.rows(query.order_by(lots.c.sequence).limit(LOTS_PER_UPDATE))
        return session, [ShownLot(api.Lot.FromString(row.record)) for row in rows]
