"""SettlementService."""

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.refusal import unknown
from cornex_runtime.access import Caller
from cornex_runtime.reader import matching, on_day
from cornex_runtime.runtime import Runtime
from cornex_settlement.commodity_prices import set_price
from cornex_settlement.store import commodity_prices, prices


class SettlementRpcs:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._reader = runtime.reader

    async def get_price(self, _: Caller, request: api.GetPriceRequest) -> api.SettlementPrice:
        query = prices.select().where(prices.c.contract == request.contract).order_by(prices.c.price_id.desc())
        if not (rows := await self._reader.rows(query.limit(1))):
            raise unknown("contract", request.contract, "futures")
        return api.SettlementPrice.FromString(rows[0].record)

    async def list_prices(self, _: Caller, request: api.ListPricesRequest) -> api.ListPricesResponse:
        conditions = matching((prices.c.contract, request.contract)) + on_day(prices.c.trading_day, request.trading_day)
        found, token = await self._reader.records(prices, api.SettlementPrice, conditions, request)
        return api.ListPricesResponse(prices=found, next_page_token=token)

    async def set_commodity_price(self, caller: Caller, request: api.SetCommodityPriceRequest) -> api.CommodityPrice:
        return await self._runtime.write(
            caller,
            request,
            api.CommodityPrice,
            lambda tx: set_price(self._runtime.directory, tx, request),
            reach=["clearing", "matching"],
        )

    async def list_commodity_prices(
        self, _: Caller, request: api.ListCommodityPricesRequest
    ) -> api.ListCommodityPricesResponse:
        if request.commodity:
            self._runtime.directory.commodity(request.commodity)
        conditions = matching((commodity_prices.c.commodity, request.commodity))
        found, token = await self._reader.records(commodity_prices, api.CommodityPrice, conditions, request)
        return api.ListCommodityPricesResponse(prices=found, next_page_token=token)
