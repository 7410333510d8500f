"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.registry.v1.events_pb2 import GoodsCreated
from cornex_clearing.accounts.register import AccountRegister, load_accounts
from cornex_clearing.accounts.rpc import AccountCommands
from cornex_clearing.accounts.today import Today
from cornex_clearing.calls.desk import Desk
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.positions.late_rates import LateRates, load_differences
from cornex_clearing.positions.register import Positions, load_positions
from cornex_clearing.positions.rpc import VariationMarginList
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.market import KeptMarket, commodity_market, dealing_day
from cornex_clearing.risk.open_orders import OpenOrders
from cornex_clearing.risk.order_reader import OrderReader
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_clearing.risk.reservations import Reservations
from cornex_clearing.risk.rpc import CheckRpc
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.statements.committed import CommittedAccounts, Terms
from cornex_clearing.statements.messages import account_message
from cornex_clearing.statements.previews import Previews
from cornex_clearing.statements.publisher import Publisher
from cornex_clearing.statements.rpc import StatementRpcs
from cornex_clearing.statements.snapshots import Snapshots
from cornex_clearing.store import commodity_prices, open_halts
from cornex_clearing.trades.acceptance import Trades
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.runtime import Runtime

if TYPE_CHECKING:
    from cornex_clearing.house import ClearingHouse


class RiskParts:
    @property
    def _house(self) -> "ClearingHouse":
        return cast("ClearingHouse", self)

    def register_risk(self, runtime: Runtime) -> None:
        house = self._house
        service, desk = house.service, Desk(runtime, house.service, house.review)
        snapshots = Snapshots(
            house.members,
            house.stock,
            house.standing_instructions,
            house.margin_calls,
            house.late_rates,
            house.recourse,
        )
        committed = house.committed_accounts

        def terms() -> Terms:
            return Terms(house.market.present, house.positions.state.futures, house.timetable.day)

        def show(account: Account) -> api.Account:
            return account_message(house.valuation.portfolio(account), snapshots.of(account))

        publisher = Publisher(house.changed_accounts, house.accounts, house.ledger, snapshots, terms, committed)
        service.read_models.append(publisher)
        StatementRpcs(runtime, desk, house.directory, committed, Previews(house.directory, house.venue)).register(
            service
        )
        AccountCommands(house.accounts, house.timetable.start, show).register(desk)
        service.call(api.ListVariationMarginsRequest, VariationMarginList(runtime, lambda: committed.book).page)
        service.call(api.CheckOrdersRequest, CheckRpc(runtime, house.pre_trade).check_orders)

    @cached_property
    def changed_accounts(self) -> ChangedAccounts:
        return ChangedAccounts()

    @cached_property
    def committed_accounts(self) -> CommittedAccounts:
        return CommittedAccounts()

    @cached_property
    def today(self) -> Today:
        house = self._house
        return Today(house.directory, house.service.keep(lambda tx: tx))

    @cached_property
    def prices(self) -> CommodityPrices:
        house = self._house
        return house.loaded(CommodityPrices(commodity_prices, house.directory))

    @cached_property
    def halts(self) -> KeptHalts:
        house = self._house
        return house.loaded(KeptHalts(open_halts))

    @cached_property
    def accounts(self) -> AccountRegister:
        house = self._house
        kept = house.service.keep(partial(load_accounts, house.changed_accounts))
        return AccountRegister(kept, house.directory, house.changed_accounts, house.shard)

    @cached_property
    def late_rates(self) -> LateRates:
        house = self._house
        due = house.service.keep(partial(load_differences, house.directory))
        return LateRates(due, house.directory, house.accounts, house.ledger, house.changed_accounts)

    @cached_property
    def positions(self) -> Positions:
        house = self._house
        kept = house.service.keep(partial(load_positions, house.directory, house.accounts))
        return Positions(kept, house.directory, house.accounts, house.ledger, house.late_rates)

    @cached_property
    def valuation(self) -> Valuation:
        house = self._house
        return Valuation(house.today, house.market, house.accounts, house.ledger, house.stock, house.late_rates)

    @cached_property
    def deals(self) -> Deals:
        house = self._house
        directory, rules, market, today = house.directory, house.rules, house.market, house.today
        return Deals(lambda: dealing_day(directory, rules, market.present, today()), house.accounts, house.members)

    @cached_property
    def pre_trade(self) -> PreTrade:
        house = self._house
        accounts, positions, changed = house.accounts, house.positions, house.changed_accounts
        reader = OrderReader(house.directory, accounts, positions, house.deals)
        open_orders = OpenOrders(house.service.keep, house.directory, accounts, positions, reader, changed)
        reservations = Reservations(house.service.keep, accounts, reader, changed)
        return PreTrade(accounts, positions, house.valuation, reader, open_orders, reservations, house.market)

    @cached_property
    def market(self) -> KeptMarket:
        house = self._house
        directory, prices = house.directory, house.prices
        market = KeptMarket(house.service.keep(lambda _: commodity_market(directory, prices)), directory, prices)
        house.service.on(GoodsCreated, lambda *_: market.refresh())
        return market

    @cached_property
    def trades(self) -> Trades:
        house = self._house
        return Trades(house.accounts, house.positions, house.deals, house.obligations, house.forwardings)
