"""The part of SettlementService that is about options."""

from cornex.api.settlement.v1 import options_pb2 as api
from cornex_core.refusal import unknown
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.service import Service, Write
from cornex_runtime.storage.reader import matching, on_day
from cornex_settlement.options.keeper import OptionKeeper
from cornex_settlement.store import option_prices, option_series


class OptionRpcs:
    def __init__(self, reads: Reads, options: OptionKeeper) -> None:
        self._reads = reads
        self._options = options

    def register(self, service: Service) -> None:
        service.prepared_write(api.CreateOptionSeriesRequest, Write(self._options.create, self._fix_ended_periods))
        service.prepared_write(api.UpdateOptionSeriesRequest, Write(self._options.update, self._fix_ended_periods))
        service.call(api.ListOptionSeriesRequest, self.list_series)
        service.call(api.ListOptionPricesRequest, self.list_prices)

    async def _fix_ended_periods(self, _: object) -> None:
        """A new series or volatility must not count for a period that has ended."""
        await self._reads.refresh("matching")

    async def list_series(self, _: Caller, request: api.ListOptionSeriesRequest) -> api.ListOptionSeriesResponse:
        conditions = matching((option_series.c.future, request.contract))
        found, token = await self._reads.reader.records(option_series, api.OptionSeries, conditions, request)
        return api.ListOptionSeriesResponse(series=found, next_page_token=token)

    async def list_prices(self, _: Caller, request: api.ListOptionPricesRequest) -> api.ListOptionPricesResponse:
        reader, columns = self._reads.reader, option_prices.c
        if not (series := await reader.rows(option_series.select().where(option_series.c.code == request.series))):
            raise unknown("series", request.series)
        conditions = [columns.series == request.series, *on_day(columns.trading_day, request.trading_day)]
        if not (request.trading_day or request.history or request.page_token):
            conditions.append(columns.price_id >= series[0].latest_from)
        found, token = await reader.records(option_prices, api.OptionPrice, conditions, request)
        return api.ListOptionPricesResponse(prices=found, next_page_token=token)
