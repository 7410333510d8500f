"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from cornex.api.registry.v1.events_pb2 import GoodsCreated
from cornex_clearing.accounts.register import AccountRegister, load_accounts
from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.positions.late_rates import LateRates, load_differences
from cornex_clearing.positions.register import Positions, load_positions
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.market import KeptMarket, commodity_market, dealing_day
from cornex_clearing.risk.open_orders import OpenOrders
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_clearing.risk.previews import Previews
from cornex_clearing.risk.reservations import Reservations
from cornex_clearing.risk.statements import Statements
from cornex_clearing.risk.valuation import Valuation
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
        from cornex_clearing.risk.rpc import RiskRpcs
        from cornex_clearing.rpc import AccountRpcs

        house = self._house
        house.service.rpcs += [AccountRpcs(runtime, house), RiskRpcs(runtime, house)]

    @cached_property
    def changed_accounts(self) -> ChangedAccounts:
        return ChangedAccounts()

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
    def order_checks(self) -> OrderChecks:
        house = self._house
        return OrderChecks(
            house.directory, house.accounts, house.members, house.positions, house.deals, house.valuation
        )

    @cached_property
    def pre_trade(self) -> PreTrade:
        house = self._house
        accounts, positions, checks, changed = (
            house.accounts,
            house.positions,
            house.order_checks,
            house.changed_accounts,
        )
        open_orders = OpenOrders(house.service, house.directory, accounts, positions, checks, changed)
        reservations = Reservations(house.service, accounts, checks, changed)
        return PreTrade(accounts, positions, house.valuation, checks, open_orders, reservations, house.market)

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

    @cached_property
    def statements(self) -> Statements:
        house = self._house
        return house.loaded(
            Statements(
                house.accounts,
                house.ledger,
                house.stock,
                house.valuation,
                house.returns,
                house.margin_calls,
                house.recourse,
            )
        )

    @cached_property
    def previews(self) -> Previews:
        house = self._house
        return house.loaded(
            Previews(
                house.directory,
                house.today,
                house.prices,
                house.accounts,
                house.ledger,
                house.positions,
                house.valuation,
                house.order_checks,
                house.withdrawals,
                house.returns,
            )
        )
