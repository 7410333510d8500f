"""The part of SettlementService that is about options."""

from dataclasses import dataclass

from cornex.api.settlement.v1 import options_pb2 as api
from cornex_core.refusal import unknown
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching, on_day
from cornex_settlement.options import Options
from cornex_settlement.store import option_prices, option_series


@dataclass
class OptionRpcs:
    _runtime: Runtime
    _options: Options

    async def create_option_series(self, caller: Caller, request: api.CreateOptionSeriesRequest) -> api.OptionSeries:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(
            caller, request, api.OptionSeries, lambda tx: self._options.create(tx, request)
        )

    async def update_option_series(self, caller: Caller, request: api.UpdateOptionSeriesRequest) -> api.OptionSeries:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(
            caller, request, api.OptionSeries, lambda tx: self._options.update(tx, request)
        )

    async def list_option_series(self, _: Caller, request: api.ListOptionSeriesRequest) -> api.ListOptionSeriesResponse:
        conditions = matching((option_series.c.future, request.contract))
        found, token = await self._runtime.reader.records(option_series, api.OptionSeries, conditions, request)
        return api.ListOptionSeriesResponse(series=found, next_page_token=token)

    async def list_option_prices(self, _: Caller, request: api.ListOptionPricesRequest) -> api.ListOptionPricesResponse:
        reader, columns = self._runtime.reader, option_prices.c
        if not (series := await reader.rows(option_series.select().where(option_series.c.code == request.series))):
            raise unknown("series", request.series)
        conditions = [columns.series == request.series, *on_day(columns.trading_day, request.trading_day)]
        if not (request.trading_day or request.history or request.page_token):
            conditions.append(columns.price_id >= series[0].latest_from)
        found, token = await reader.records(option_prices, api.OptionPrice, conditions, request)
        return api.ListOptionPricesResponse(prices=found, next_page_token=token)
