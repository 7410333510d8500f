"""SettlementService."""

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.refusal import unknown
from cornex_runtime.access import Caller
from cornex_runtime.reader import Reader, matching, on_day
from cornex_settlement.store import prices


class SettlementRpcs:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    async def get_price(self, _: Caller, request: api.GetPriceRequest) -> api.SettlementPrice:
        query = prices.select().where(prices.c.contract == request.contract).order_by(prices.c.price_id.desc())
        if not (rows := await self._reader.rows(query.limit(1))):
            raise unknown("contract", request.contract)
        return api.SettlementPrice.FromString(rows[0].record)

    async def list_prices(self, _: Caller, request: api.ListPricesRequest) -> api.ListPricesResponse:
        conditions = matching((prices.c.contract, request.contract)) + on_day(prices.c.trading_day, request.trading_day)
        found, token = await self._reader.records(prices, api.SettlementPrice, conditions, request)
        return api.ListPricesResponse(prices=found, next_page_token=token)
