"""The part of SettlementService that is about futures, forwards and commodities."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any, TypeVar

from cornex.api.clearing.v1.clearing_pb2 import GetOpenInterestRequest, OpenInterest
from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.exposures import Exposures
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_reference.exposures import Confirmable, exposures_if_unusual
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write
from cornex_runtime.storage.reader import matching, on_day, page_of
from cornex_settlement.domain.standings import standing_of, status_of
from cornex_settlement.prices.commands import Holdings, PriceCommands
from cornex_settlement.prices.keeper import CommittedPrices, Snapshot
from cornex_settlement.prices.messages import WIRE_STATUSES, standing_message, told
from cornex_settlement.store import commodity_prices, prices

R = TypeVar("R", bound=Confirmable)


class PriceWriteRpcs:
    """What must happen before and after each of the operator's commands."""

    def __init__(self, runtime: Runtime, commands: PriceCommands, committed: CommittedPrices) -> None:
        self._runtime = runtime
        self._commands = commands
        self._committed = committed

    def register(self, service: Service) -> None:
        commands, after = self._commands, self._pass_on
        service.prepared_write(api.SetPriceRequest, Write(commands.set_price, self._before_price, after=after))
        service.prepared_write(
            api.SetFinalPriceRequest, Write(commands.set_final_price, self._before_final_price, after=after)
        )
        service.prepared_write(
            api.SetMainContractRequest, Write(commands.set_main_contract, self._fix_ended_periods, after=after)
        )
        service.prepared_write(
            api.SetPriceSourceRequest, Write(commands.set_price_source, self._fix_ended_periods, after=after)
        )
        service.prepared_write(
            api.SetCommodityPriceRequest,
            Write(commands.set_commodity_price, self._before_commodity_price, reach=["clearing", "matching"]),
        )

    async def _fix_ended_periods(self, _: Command[Any]) -> None:
        """A command must not change the price of a period that has ended."""
        await self._runtime.consumers.refresh("matching")

    async def _pass_on(self, *_: object) -> None:
        """Matching takes futures' prices from clearing, so it is reached last."""
        await self._runtime.reach_in_turn("clearing", "matching")

    async def _before_price(self, command: Command[api.SetPriceRequest]) -> Holdings:
        future = self._committed.snapshot.listings.future_to_reprice(command.request.contract)
        asked, open_interest = GetOpenInterestRequest(contract=future.code), 0
        for unit in self._runtime.settings.shards.units("clearing"):
            open_interest += (await self._runtime.peers.call(unit, "GetOpenInterest", asked, OpenInterest)).contracts
        return Holdings(open_interest, await self._exposures(command, self._commands.check_price))

    async def _before_final_price(self, command: Command[api.SetFinalPriceRequest]) -> Exposures:
        return await self._exposures(command, self._commands.check_final_price)

    async def _before_commodity_price(self, command: Command[api.SetCommodityPriceRequest]) -> Exposures:
        return await self._exposures(command, self._commands.check_commodity_price)

    async def _exposures(
        self, command: Command[R], check: Callable[[Transaction, Command[R], Exposures], object]
    ) -> Exposures:
        await self._fix_ended_periods(command)
        return await exposures_if_unusual(self._runtime, command, check)


class PriceReadRpcs:
    def __init__(self, reads: Reads, directory: Directory, committed: CommittedPrices) -> None:
        self._reads = reads
        self._directory = directory
        self._committed = committed

    def register(self, service: Service) -> None:
        service.call(api.GetPriceRequest, self.get_price)
        service.call(api.ListPricesRequest, self.list_prices)
        service.call(api.ListCommodityPricesRequest, self.list_commodity_prices)
        service.call(api.ListContractStandingsRequest, self.list_standings)

    async def get_price(self, caller: Caller, request: api.GetPriceRequest) -> api.SettlementPrice:
        own = prices.select().where(prices.c.contract == request.contract)
        if not (rows := await self._reads.reader.rows(own.order_by(prices.c.price_id.desc()).limit(1))):
            raise unknown("contract", request.contract, "priced")
        return _as_seen_by(caller, api.SettlementPrice.FromString(rows[0].record))

    async def list_prices(self, caller: Caller, request: api.ListPricesRequest) -> api.ListPricesResponse:
        conditions = matching((prices.c.contract, request.contract)) + on_day(prices.c.trading_day, request.trading_day)
        found, token = await self._reads.reader.records(prices, api.SettlementPrice, conditions, request)
        return api.ListPricesResponse(prices=[_as_seen_by(caller, price) for price in found], next_page_token=token)

    async def list_commodity_prices(
        self, _: Caller, request: api.ListCommodityPricesRequest
    ) -> api.ListCommodityPricesResponse:
        if request.commodity:
            self._directory.commodity(request.commodity)
        conditions = matching((commodity_prices.c.commodity, request.commodity))
        found, token = await self._reads.reader.records(commodity_prices, api.CommodityPrice, conditions, request)
        return api.ListCommodityPricesResponse(prices=map(told, found), next_page_token=token)

    async def list_standings(
        self, caller: Caller, request: api.ListContractStandingsRequest
    ) -> api.ListContractStandingsResponse:
        if request.commodity:
            self._directory.commodity(request.commodity)
        now = await self._reads.now()
        return await self._reads.reader.work(partial(_standings, self._committed.snapshot, caller, request, now))


def _standings(
    snapshot: Snapshot, caller: Caller, request: api.ListContractStandingsRequest, now: datetime
) -> api.ListContractStandingsResponse:
    """It looks at every contract that was ever listed, so it is not for the event loop."""
    state, listings = snapshot
    day = listings.trading_day(now)
    wanted = {
        each.code: each
        for each in listings.all_priced()
        if request.commodity in ("", each.commodity)
        and request.status in (api.CONTRACT_STATUS_UNSPECIFIED, WIRE_STATUSES[status_of(state, each, day)])
    }

    month_numbers = listings.month_numbers(day, request.commodity)

    def view(code: str) -> api.ContractStanding:
        standing = standing_of(state, wanted[code], day, month_numbers)
        return standing_message(standing if caller.is_staff else standing.for_members())

    standings, token = page_of(wanted, request, view)
    return api.ListContractStandingsResponse(standings=standings, next_page_token=token)


def _as_seen_by(caller: Caller, record: api.SettlementPrice) -> api.SettlementPrice:
    """The book is anonymous."""
    price = told(record)
    for order in (price.bid_order, price.ask_order):
        if order.member and not caller.sees(order.member):
            order.ClearField("member")
            order.ClearField("order_id")
    if not caller.is_staff:
        price.ClearField("set_by")
    return price
