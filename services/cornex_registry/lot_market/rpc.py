"""The part of RegistryService that is about lot auctions."""

from collections.abc import Sequence
from datetime import date

from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_reference.lot_directory import rate_key
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.records.committed import CommittedRecords
from cornex_registry.records.serving import page_of_records
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader
from cornex_runtime.storage.store import directory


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
        conditions = [directory.c.kind == api.OfficialRate.__name__]
        if currency := request.currency:
            committed.snapshot.official_rates.check_listed(currency)
            conditions.append(directory.c.key.between(rate_key(currency, date.min), rate_key(currency, date.max)))
        found, token = await reader.records(directory, api.OfficialRate, conditions, request)
        return api.ListOfficialRatesResponse(rates=found, next_page_token=token)

    service.write(api.SetLotCommodityRequest, market.set_commodity, reach=everyone)
    service.write(api.SetLotMemberRequest, market.set_member, reach=everyone)
    service.write(api.SetOfficialRateRequest, market.set_rate, reach=everyone)
    service.call(api.ListLotCommoditiesRequest, list_commodities)
    service.call(api.ListLotMembersRequest, list_members)
    service.call(api.ListOfficialRatesRequest, list_rates)
