"""MarketMakersService."""

from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_marketmakers.agreements import Agreements
from cornex_marketmakers.store import agreements, presence
from cornex_runtime.access import Caller
from cornex_runtime.reader import matching, on_day
from cornex_runtime.runtime import Runtime


class MarketMakersRpcs:
    def __init__(self, runtime: Runtime, maker_agreements: Agreements) -> None:
        self._runtime = runtime
        self._agreements = maker_agreements

    async def create_maker_agreement(
        self, caller: Caller, request: api.CreateMakerAgreementRequest
    ) -> api.MakerAgreement:
        await self._runtime.consumers.refresh("clearing", "matching")
        return await self._runtime.write(
            caller, request, api.MakerAgreement, lambda tx: self._agreements.create(tx, request)
        )

    async def list_maker_agreements(
        self, caller: Caller, request: api.ListMakerAgreementsRequest
    ) -> api.ListMakerAgreementsResponse:
        conditions = matching((agreements.c.member, caller.scope(request.member)))
        found, token = await self._runtime.reader.records(agreements, api.MakerAgreement, conditions, request)
        return api.ListMakerAgreementsResponse(agreements=found, next_page_token=token)

    async def list_presence(self, caller: Caller, request: api.ListPresenceRequest) -> api.ListPresenceResponse:
        conditions = matching((presence.c.member, caller.scope(request.member)))
        conditions += on_day(presence.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(presence, api.Presence, conditions, request)
        return api.ListPresenceResponse(presence=found, next_page_token=token)
