"""Turns the orders that matching sends for checking into the limit's own."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.limit.orders import CommodityOrder, CommodityOrderTerms, FuturesOrder, Immediacy, Order
from cornex_clearing.domain.trade_account import Effect
from cornex_clearing.positions.register import Positions
from cornex_clearing.risk.deals import Deals
from cornex_core.instrument import Market
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory

IMMEDIACIES = {
    api.IMMEDIACY_UNSPECIFIED: Immediacy.MAY_REST,
    api.IMMEDIACY_IOC: Immediacy.IOC,
    api.IMMEDIACY_FOK: Immediacy.FOK,
}


@dataclass
class OrderReader:
    _directory: Directory
    _accounts: AccountRegister
    _positions: Positions
    _deals: Deals

    def read(self, check: api.OrderCheck, replaced: Effect) -> Order:
        """The order that a check asks about, as the limit sees it.

        `replaced` is the effect of the order in a forward or a swap that it replaces, if there is one.
        """
        read = {Market.FUTURES: self._futures_order, Market.COMMODITIES: self._commodity_order}
        return read[self._directory.instrument(check.contract).market](check, replaced)

    def asset_of(self, check: api.OrderCheck) -> tuple[Market, str]:
        """The future or the commodity at whose price the order is valued."""
        forward = self._directory.cleared.contracts.get(check.contract)
        return (Market.COMMODITIES, forward.commodity) if forward else (Market.FUTURES, check.contract)

    def as_of_today(self, trade_account: str, terms: CommodityOrderTerms, replaced: Effect) -> CommodityOrder:
        dealer = self._deals.dealer(self._accounts.trade_accounts[trade_account])
        return CommodityOrder(terms, dealer, self._deals.day(), replaced)

    def _futures_order(self, check: api.OrderCheck, _: Effect) -> Order:
        future, side = self._positions.future(check.contract), SIDES[check.side]
        return FuturesOrder(
            future, side, check.price_ticks, check.quantity, check.replaced_price_ticks, check.replaced_quantity
        )

    def _commodity_order(self, check: api.OrderCheck, replaced: Effect) -> Order:
        contracts = self._directory.cleared.contracts
        main = contracts[check.contract], SIDES[check.side], check.price_ticks, check.quantity, check.secured
        terms = CommodityOrderTerms(*main, contracts.get(check.swap), check.swap_ticks)
        return self.as_of_today(check.trade_account, terms, replaced)
