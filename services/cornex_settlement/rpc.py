"""The part of SettlementService that is about futures, forwards and commodities."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cornex.api.clearing.v1.clearing_pb2 import GetOpenInterestRequest, OpenInterest
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.refusal import unknown
from cornex_core.refusal_text import invalid
from cornex_reference.exposures import ask_exposures
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching, on_day, page_of
from cornex_settlement.commodity_prices import CommodityPriceSetter
from cornex_settlement.given_prices import GivenPrices
from cornex_settlement.history import latest_price
from cornex_settlement.main_contracts import MainContracts
from cornex_settlement.price_sources import PriceSources
from cornex_settlement.standings import Standings, commodity_of
from cornex_settlement.store import commodity_prices, missing_rates, prices


@dataclass
class SettlementRpcs:
    _runtime: Runtime
    _standings: Standings
    _main_contracts: MainContracts
    _given: GivenPrices
    _commodities: CommodityPriceSetter
    _sources: PriceSources

    async def get_price(self, caller: Caller, request: api.GetPriceRequest) -> api.SettlementPrice:
        if not (rows := await self._runtime.reader.rows(latest_price(request.contract))):
            raise unknown("contract", request.contract, "priced")
        return _as_seen_by(caller, api.SettlementPrice.FromString(rows[0].record))

    async def list_prices(self, caller: Caller, request: api.ListPricesRequest) -> api.ListPricesResponse:
        conditions = matching((prices.c.contract, request.contract)) + on_day(prices.c.trading_day, request.trading_day)
        found, token = await self._runtime.reader.records(prices, api.SettlementPrice, conditions, request)
        return api.ListPricesResponse(prices=[_as_seen_by(caller, price) for price in found], next_page_token=token)

    async def set_price(self, caller: Caller, request: api.SetPriceRequest) -> api.ContractStanding:
        if forward := self._runtime.directory.cleared.contracts.get(request.contract):
            message = f"{forward.code} is no future; set the price of {forward.commodity} with SetCommodityPrice."
            raise invalid("BAD_CONTRACT", message)
        asked = GetOpenInterestRequest(contract=self._runtime.directory.contract(request.contract).code)
        held = 0
        for unit in self._runtime.settings.shards.units("clearing"):
            held += (await self._runtime.peers.call(unit, "GetOpenInterest", asked, OpenInterest)).contracts
        exposures = await ask_exposures(self._runtime, request.confirmed)
        return await self._write(
            caller, request, lambda tx: self._given.set_price(tx, caller.login, request, held, exposures)
        )

    async def set_final_price(self, caller: Caller, request: api.SetFinalPriceRequest) -> api.ContractStanding:
        exposures = await ask_exposures(self._runtime, request.confirmed)
        return await self._write(
            caller, request, lambda tx: self._given.set_final_price(tx, caller.login, request, exposures)
        )

    async def set_main_contract(self, caller: Caller, request: api.SetMainContractRequest) -> api.ContractStanding:
        return await self._write(caller, request, lambda tx: self._main_contracts.set_main(tx, request))

    async def set_price_source(self, caller: Caller, request: api.SetPriceSourceRequest) -> api.ContractStanding:
        return await self._write(caller, request, lambda tx: self._sources.set(tx, request))

    async def _write(
        self, caller: Caller, request: Any, command: Callable[[Transaction], api.ContractStanding]
    ) -> api.ContractStanding:
        """A period that has ended is fixed first. Matching takes prices from clearing, so it is reached last."""
        await self._runtime.consumers.refresh("matching")
        standing = await self._runtime.write(caller, request, api.ContractStanding, command)
        await self._runtime.reach_in_turn("clearing", "matching")
        return standing

    async def list_contract_standings(
        self, caller: Caller, request: api.ListContractStandingsRequest
    ) -> api.ListContractStandingsResponse:
        if request.commodity:
            self._runtime.directory.commodity(request.commodity)

        def page(tx: Transaction) -> api.ListContractStandingsResponse:
            day = self._standings.trading_day(tx)
            wanted = {
                each.code: each
                for each in self._standings.priced()
                if request.commodity in ("", commodity_of(each))
                and request.status in (0, self._standings.status(each, day))
            }
            views, token = page_of(
                wanted, request, lambda code: self._standings.view(tx, wanted[code], caller.is_staff)
            )
            return api.ListContractStandingsResponse(standings=views, next_page_token=token)

        return await self._runtime.writer.run(page)

    async def set_commodity_price(self, caller: Caller, request: api.SetCommodityPriceRequest) -> api.CommodityPrice:
        exposures = await ask_exposures(self._runtime, request.confirmed)
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(
            caller,
            request,
            api.CommodityPrice,
            lambda tx: self._commodities.set(tx, caller.login, request, exposures),
            reach=["clearing", "matching"],
        )

    async def list_commodity_prices(
        self, _: Caller, request: api.ListCommodityPricesRequest
    ) -> api.ListCommodityPricesResponse:
        if request.commodity:
            self._runtime.directory.commodity(request.commodity)
        conditions = matching((commodity_prices.c.commodity, request.commodity))
        found, token = await self._runtime.reader.records(commodity_prices, api.CommodityPrice, conditions, request)
        return api.ListCommodityPricesResponse(prices=found, next_page_token=token)

    async def list_missing_rates(self, _: Caller, request: api.ListMissingRatesRequest) -> api.ListMissingRatesResponse:
        conditions = matching((missing_rates.c.open, request.open))
        found, token = await self._runtime.reader.records(missing_rates, api.MissingRate, conditions, request)
        return api.ListMissingRatesResponse(rates=found, next_page_token=token)


def _as_seen_by(caller: Caller, price: api.SettlementPrice) -> api.SettlementPrice:
    """The book is anonymous."""
    for order in (price.bid_order, price.ask_order):
        if order.member and not caller.sees(order.member):
            order.ClearField("member")
            order.ClearField("order_id")
    if not caller.is_staff:
        price.ClearField("set_by")
    return price
