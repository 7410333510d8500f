"""The part of MatchingService that is about auctions."""

from collections.abc import AsyncIterator, Callable
from typing import Any

from cornex.api.matching.v1 import events_pb2 as events
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.mini_session_pb2 import Agreement, AuctionOrder, MiniSession, Notice
from cornex.events import unpack
from cornex_matching.mini_sessions.bidding import Bidding
from cornex_matching.mini_sessions.sessions import CLOSED, Sessions
from cornex_matching.mini_sessions.suspensions import Suspensions
from cornex_matching.store import agreements, notices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching, on_day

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
    def __init__(self, runtime: Runtime, sessions: Sessions, bidding: Bidding, suspensions: Suspensions) -> None:
        self._runtime = runtime
        self._sessions = sessions
        self._bidding = bidding
        self._suspensions = suspensions

    async def place_auction_order(self, caller: Caller, request: api.PlaceAuctionOrderRequest) -> AuctionOrder:
        return await self._runtime.write(
            caller, request, AuctionOrder, lambda tx: self._bidding.place(tx, caller, request)
        )

    async def set_opening_price(self, caller: Caller, request: api.SetOpeningPriceRequest) -> MiniSession:
        return await self._runtime.write(
            caller, request, MiniSession, lambda tx: self._bidding.client_transaction(tx, caller, request)
        )

    async def get_mini_session(self, caller: Caller, request: api.GetMiniSessionRequest) -> MiniSession:
        return await self._runtime.writer.run(lambda tx: self._sessions.view(tx, caller, request.auction_id))

    async def watch_mini_session(
        self, caller: Caller, request: api.GetMiniSessionRequest
    ) -> AsyncIterator[MiniSession]:
        while True:
            view, sequence = await self._runtime.writer.run(
                lambda tx: (self._sessions.view(tx, caller, request.auction_id), tx.sequence)
            )
            yield view
            if view.status in CLOSED:
                return
            await self._next_change(request.auction_id, sequence)

    async def _next_change(self, auction_id: int, after: int) -> None:
        async for batch in self._runtime.log.follow(after):
            for sequence, _, event in unpack(batch, _CHANGES):
                if sequence > after and getattr(event, "order", event).auction_id == auction_id:
                    return

    async def list_agreements(self, caller: Caller, request: api.ListAgreementsRequest) -> api.ListAgreementsResponse:
        conditions = either(agreements.c.client, agreements.c.winner, caller.scope(request.member))
        conditions += matching((agreements.c.auction_id, request.auction_id))
        found, token = await self._runtime.reader.records(agreements, Agreement, conditions, request)
        return api.ListAgreementsResponse(agreements=found, next_page_token=token)

    async def _announce(self, caller: Caller, request: Any, command: Callable[[Transaction, Any], Notice]) -> Notice:
        return await self._runtime.write(caller, request, Notice, lambda tx: command(tx, request), reach=["auctions"])

    async def suspend_auctions(self, caller: Caller, request: api.SuspendAuctionsRequest) -> Notice:
        return await self._announce(caller, request, self._suspensions.suspend)

    async def resume_auctions(self, caller: Caller, request: api.ResumeAuctionsRequest) -> Notice:
        return await self._announce(caller, request, self._suspensions.resume)

    async def terminate_auctions(self, caller: Caller, request: api.TerminateAuctionsRequest) -> Notice:
        return await self._announce(caller, request, self._suspensions.terminate)

    async def publish_notice(self, caller: Caller, request: api.PublishNoticeRequest) -> Notice:
        return await self._announce(caller, request, self._suspensions.inform)

    async def list_notices(self, _: Caller, request: api.ListNoticesRequest) -> api.ListNoticesResponse:
        conditions = on_day(notices.c.date, request.date)
        found, token = await self._runtime.reader.records(notices, Notice, conditions, request)
        return api.ListNoticesResponse(notices=found, next_page_token=token)
