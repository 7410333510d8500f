"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property
from typing import TYPE_CHECKING, cast

from cornex_clearing.accounts import Accounts
from cornex_clearing.deals import Deals
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.late_rates import LateRates
from cornex_clearing.positions import Positions
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_clearing.risk.previews import Previews
from cornex_clearing.risk.statements import Statements
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.store import commodity_prices, open_halts
from cornex_clearing.today import Today
from cornex_clearing.trades import Trades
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
        return house.loaded(Today(house.directory))

    @cached_property
    def prices(self) -> CommodityPrices:
        house = self._house
        return house.loaded(CommodityPrices(commodity_prices, house.directory))

    @cached_property
    def halts(self) -> KeptHalts:
        house = self._house
        return house.loaded(KeptHalts(open_halts))

    @cached_property
    def accounts(self) -> Accounts:
        house = self._house
        return house.loaded(Accounts(house.directory, house.shard))

    @cached_property
    def late_rates(self) -> LateRates:
        house = self._house
        return house.loaded(LateRates(house.directory, house.accounts, house.ledger))

    @cached_property
    def positions(self) -> Positions:
        house = self._house
        return house.loaded(Positions(house.directory, house.accounts, house.ledger, house.late_rates))

    @cached_property
    def valuation(self) -> Valuation:
        house = self._house
        return house.loaded(
            Valuation(
                house.directory, house.today, house.prices, house.accounts, house.ledger, house.stock, house.late_rates
            )
        )

    @cached_property
    def deals(self) -> Deals:
        house = self._house
        return house.loaded(
            Deals(house.directory, house.rules, house.today, house.prices, house.accounts, house.members)
        )

    @cached_property
    def order_checks(self) -> OrderChecks:
        house = self._house
        return house.loaded(
            OrderChecks(house.directory, house.accounts, house.members, house.positions, house.deals, house.valuation)
        )

    @cached_property
    def pre_trade(self) -> PreTrade:
        house = self._house
        return house.loaded(PreTrade(house.directory, house.accounts, house.order_checks))

    @cached_property
    def trades(self) -> Trades:
        house = self._house
        return house.loaded(
            Trades(house.accounts, house.positions, house.deals, house.obligations, house.forwardings, house.closings)
        )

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
