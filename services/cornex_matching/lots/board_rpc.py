"""The reads of MatchingService that are about lot sessions."""

import asyncio
from collections.abc import AsyncIterator
from functools import partial

from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.refusal import unknown
from cornex_core.refusal_text import invalid
from cornex_matching.lots.bidding import Bidding
from cornex_matching.lots.floor import Floors
from cornex_matching.lots.views import LOTS_PER_UPDATE, deal_view, lot_view, update_after
from cornex_matching.store import lot_deals, lot_traders, lots
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching

# Changes within this time reach a watcher as one update, so that many watchers cost the bidders little.
UPDATE_SECONDS = 0.25


class BoardRpcs:
    def __init__(self, runtime: Runtime, floors: Floors, bidding: Bidding) -> None:
        self._runtime = runtime
        self._floors = floors
        self._bidding = bidding

    async def _session(self, session_id: int) -> api.LiveLotSession:
        return await self._runtime.writer.run(lambda tx: self._floors.record_of(tx, session_id))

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
        return await self._runtime.writer.run(lambda tx: self._bidding.queue(tx, caller, request))

    async def list_lot_deals(self, caller: Caller, request: api.ListLotDealsRequest) -> api.ListLotDealsResponse:
        if request.session_id:
            await self._session(request.session_id)
        if request.own and not caller.member:
            raise invalid("BAD_FILTER", f"{caller.login} belongs to no member, so it has no deals of its own.")
        conditions = matching((lot_deals.c.session_id, request.session_id))
        conditions += either(lot_deals.c.seller, lot_deals.c.buyer, caller.member if request.own else "")
        found, token = await self._runtime.reader.records(lot_deals, LotDeal, conditions, request)
        return api.ListLotDealsResponse(deals=[deal_view(caller, deal) for deal in found], next_page_token=token)

    async def watch_lot_session(
        self, caller: Caller, request: api.WatchLotSessionRequest
    ) -> AsyncIterator[api.LotUpdate]:
        log, resumption, session = self._runtime.log, self._runtime.resumption, None
        after = await resumption.checked_sequence(request)
        while True:
            read = partial(update_after, floors=self._floors, caller=caller, session_id=request.session_id, after=after)
            head = log.head
            update = await self._runtime.writer.run(read)
            if update.lots or update.session != session:
                update.cursor = await resumption.cursor_at(update.sequence)
                yield update
            after, session = update.sequence, update.session
            if len(update.lots) == LOTS_PER_UPDATE:
                continue
            if session.status == api.LIVE_LOT_SESSION_STATUS_ENDED:
                return
            await asyncio.sleep(UPDATE_SECONDS)
            await log.grown_past(head)
