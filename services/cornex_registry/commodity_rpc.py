"""The part of RegistryService that is about the commodities market."""

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex_registry.commodity_market import CommodityMarket
from cornex_registry.currencies import Currencies
from cornex_registry.directory_rpcs import DirectoryRpcs
from cornex_registry.store import currency_rates
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching


class CommodityRpcs(DirectoryRpcs):
    def __init__(self, runtime: Runtime, market: CommodityMarket, currencies: Currencies) -> None:
        super().__init__(runtime)
        self._market = market
        self._currencies = currencies

    async def set_clearing_terms(self, caller: Caller, request: api.SetClearingTermsRequest) -> api.ClearingTerms:
        return await self._write_unless_unusual(caller, request, api.ClearingTerms, self._market.set_terms)

    async def list_clearing_terms(
        self, _: Caller, request: api.ListClearingTermsRequest
    ) -> api.ListClearingTermsResponse:
        found, token = await self._page(api.ClearingTerms, request)
        return api.ListClearingTermsResponse(terms=found, next_page_token=token)

    async def create_goods(self, caller: Caller, request: api.CreateGoodsRequest) -> api.Goods:
        return await self._write(caller, request, api.Goods, self._market.create_goods)

    async def list_goods(self, _: Caller, request: api.ListGoodsRequest) -> api.ListGoodsResponse:
        found, token = await self._page(api.Goods, request)
        return api.ListGoodsResponse(goods=found, next_page_token=token)

    async def create_commodity_contract(
        self, caller: Caller, request: api.CreateCommodityContractRequest
    ) -> api.CommodityContract:
        return await self._write(caller, request, api.CommodityContract, self._market.create_contract)

    async def list_commodity_contracts(
        self, _: Caller, request: api.ListCommodityContractsRequest
    ) -> api.ListCommodityContractsResponse:
        found, token = await self._page(api.CommodityContract, request)
        return api.ListCommodityContractsResponse(contracts=found, next_page_token=token)

    async def set_currency(self, caller: Caller, request: api.SetCurrencyRequest) -> api.Currency:
        return await self._write_unless_unusual(caller, request, api.Currency, self._currencies.set)

    async def list_currencies(self, _: Caller, request: api.ListCurrenciesRequest) -> api.ListCurrenciesResponse:
        found, token = await self._page(api.Currency, request)
        return api.ListCurrenciesResponse(currencies=found, next_page_token=token)

    async def list_currency_rates(
        self, _: Caller, request: api.ListCurrencyRatesRequest
    ) -> api.ListCurrencyRatesResponse:
        if request.currency:
            self._runtime.directory.cleared.currency(request.currency)
        conditions = matching((currency_rates.c.currency, request.currency))
        found, token = await self._runtime.reader.records(currency_rates, api.CurrencyRate, conditions, request)
        return api.ListCurrencyRatesResponse(rates=found, next_page_token=token)

    async def set_vat_rate(self, caller: Caller, request: api.SetVatRateRequest) -> api.VatRate:
        return await self._write(caller, request, api.VatRate, self._market.set_vat_rate)

    async def list_vat_rates(self, _: Caller, request: api.ListVatRatesRequest) -> api.ListVatRatesResponse:
        return await self._runtime.writer.run(lambda _: self._market.vat_rates(request))
