"""The part of RegistryService that is about the commodities market."""

from collections.abc import Sequence

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex_registry.commodity_market.keeper import CommodityMarketKeeper
from cornex_registry.records.committed import CommittedRecords
from cornex_registry.records.serving import ConfirmableWrites, page_of_records
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, page_of


def register(
    service: Service,
    reader: Reader,
    market: CommodityMarketKeeper,
    committed: CommittedRecords,
    confirmable: ConfirmableWrites,
    everyone: Sequence[str],
) -> None:
    async def list_terms(_: Caller, request: api.ListClearingTermsRequest) -> api.ListClearingTermsResponse:
        found, token = await page_of_records(reader, api.ClearingTerms, request)
        return api.ListClearingTermsResponse(terms=found, next_page_token=token)

    async def list_goods(_: Caller, request: api.ListGoodsRequest) -> api.ListGoodsResponse:
        found, token = await page_of_records(reader, api.Goods, request)
        return api.ListGoodsResponse(goods=found, next_page_token=token)

    async def list_contracts(
        _: Caller, request: api.ListCommodityContractsRequest
    ) -> api.ListCommodityContractsResponse:
        found, token = await page_of_records(reader, api.CommodityContract, request)
        return api.ListCommodityContractsResponse(contracts=found, next_page_token=token)

    async def list_vat_rates(_: Caller, request: api.ListVatRatesRequest) -> api.ListVatRatesResponse:
        rates = committed.snapshot.vat_rates
        found, token = page_of(rates, request, rates.__getitem__)
        return api.ListVatRatesResponse(rates=found, next_page_token=token)

    service.prepared_write(api.SetClearingTermsRequest, confirmable.write(market.check_terms, market.set_terms))
    service.write(api.CreateGoodsRequest, market.create_goods, reach=everyone)
    service.write(api.CreateCommodityContractRequest, market.create_contract, reach=everyone)
    service.write(api.SetVatRateRequest, market.set_vat_rate, reach=everyone)
    service.call(api.ListClearingTermsRequest, list_terms)
    service.call(api.ListGoodsRequest, list_goods)
    service.call(api.ListCommodityContractsRequest, list_contracts)
    service.call(api.ListVatRatesRequest, list_vat_rates)
