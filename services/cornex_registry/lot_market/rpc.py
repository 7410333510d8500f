"""The part of RegistryService that is about lot auctions."""

from collections.abc import Sequence

from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.records.committed import CommittedRecords
from cornex_registry.records.serving import page_of_records
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, page_of


def register(
    service: Service, reader: Reader, market: LotMarketKeeper, committed: CommittedRecords, everyone: Sequence[str]
) -> None:
    async def list_commodities(_: Caller, request: api.ListLotCommoditiesRequest) -> api.ListLotCommoditiesResponse:
        found, token = await page_of_records(reader, api.LotCommodity, request)
        return api.ListLotCommoditiesResponse(commodities=found, next_page_token=token)

    async def list_members(caller: Caller, request: api.ListLotMembersRequest) -> api.ListLotMembersResponse:
        found, token = await page_of_records(reader, api.LotMember, request, caller.scope(""))
        return api.ListLotMembersResponse(members=found, next_page_token=token)

    async def list_rates(_: Caller, request: api.ListOfficialRatesRequest) -> api.ListOfficialRatesResponse:
        records = committed.snapshot
        if request.currency:
            records.official_rates.check_listed(request.currency)
        rates = records.official_rate_records
        keys = (key for key, rate in rates.items() if request.currency in ("", rate.currency))
        found, token = page_of(keys, request, rates.__getitem__)
        return api.ListOfficialRatesResponse(rates=found, next_page_token=token)

    service.write(api.SetLotCommodityRequest, market.set_commodity, reach=everyone)
    service.write(api.SetLotMemberRequest, market.set_member, reach=everyone)
    service.write(api.SetOfficialRateRequest, market.set_rate, reach=everyone)
    service.call(api.ListLotCommoditiesRequest, list_commodities)
    service.call(api.ListLotMembersRequest, list_members)
    service.call(api.ListOfficialRatesRequest, list_rates)
