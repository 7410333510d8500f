"""An order as the limit sees it: what it changes while it is open, and once it has filled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, Protocol

from cornex_clearing.domain.account import Account, check_open, check_outside_regime
from cornex_clearing.domain.dealer import Dealer
from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.limit.changes import (
    CashChange,
    Change,
    CommodityFill,
    CommodityOrders,
    FuturesFill,
    FuturesOrders,
)
from cornex_clearing.domain.limit.holding import PricedFuture
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.trade_account import Effect, gain_against, order_effect
from cornex_core.commodities import CommodityContract
from cornex_core.explanation import Money, Quantity
from cornex_core.refusal import against_rules
from cornex_core.side import Side


class Immediacy(Enum):
    """Whether an order is over as soon as it has entered."""

    MAY_REST = auto()
    IOC = auto()
    FOK = auto()


class WholeFill(NamedTuple):
    """An order filled whole, at its price or at the settlement price if that is worse, and what it loses by that."""

    changes: Sequence[Change]
    loss: int


class Order(Protocol):
    @property
    def is_new(self) -> bool:
        """False if it replaces another."""

    def check_allowed(self, account: Account) -> None:
        """Refuse if the account may not trade this at all."""

    def reserved(self) -> FuturesOrders | CommodityOrders:
        """Enough for it and for the order that it replaces: that one may yet trade, or the replace may fail."""

    def opened(self) -> Sequence[Change]:
        """What changes once the order is open, and the order that it replaces is gone."""

    def filled(self) -> WholeFill:
        """What changes once the order has filled, and leaves nothing open."""

    def may_count_fill(self, portfolio: Portfolio, immediacy: Immediacy) -> bool:
        """Whether its kind of contract allows the test of the limit that it would leave once filled."""

    def check_cover(self, with_order: Portfolio) -> None:
        """Refuse if what it must be secured in is not there."""


class FuturesOrder(NamedTuple):
    """A new or changed order in a future, to be checked against the limit.

    Prices are in ticks. A new order has a `replaced_quantity` of zero.
    """

    future: PricedFuture
    side: Side
    price: int
    quantity: int
    replaced_price: int = 0
    replaced_quantity: int = 0

    @property
    def is_new(self) -> bool:
        return not self.replaced_quantity

    def check_allowed(self, account: Account) -> None:
        check_outside_regime(check_open(account))

    def reserved(self) -> FuturesOrders:
        future, side, price, quantity, replaced_price, replaced_quantity = self
        loss = future.loss(side, price)
        kept = quantity if quantity < replaced_quantity else replaced_quantity
        dearer = max(0, loss - future.loss(side, replaced_price)) if kept and loss else 0
        # This takes half the time of a named tuple's own constructor.
        return tuple.__new__(FuturesOrders, (future, side, quantity - kept, loss * (quantity - kept) + dearer * kept))

    def opened(self) -> list[Change]:
        future, side, price, quantity, replaced_price, replaced_quantity = self
        loss = future.loss(side, price) * quantity - future.loss(side, replaced_price) * replaced_quantity
        return [FuturesOrders(future, side, quantity - replaced_quantity, loss)]

    def filled(self) -> WholeFill:
        future, side = self.future, self.side
        price = _worse(side, self.price, future.price)
        return WholeFill([FuturesFill(future, side, price, self.quantity)], future.loss(side, price) * self.quantity)

    def may_count_fill(self, portfolio: Portfolio, immediacy: Immediacy) -> bool:
        return immediacy is Immediacy.FOK or self.future.model.partial_fills_are_safe

    def check_cover(self, with_order: Portfolio) -> None:
        """A future is secured by the limit alone."""


class CommodityOrderTerms(NamedTuple):
    """An order in a forward or a swap, with its price in ticks. With a `swap` and its rate it is a Combined order."""

    contract: CommodityContract
    side: Side
    price: int
    lots: int
    secured: bool = False
    swap: CommodityContract | None = None
    swap_rate: int = 0

    @property
    def prices(self) -> list[tuple[CommodityContract, int]]:
        return [(self.contract, self.price), *([(self.swap, self.swap_rate)] if self.swap else [])]


@dataclass(frozen=True)
class CommodityOrder:
    """An order in a forward or a swap, for one dealer on one day, to be checked against the limit.

    `replaced` is the effect of the order that it replaces.
    """

    terms: CommodityOrderTerms
    dealer: Dealer
    day: DealingDay
    replaced: Effect = field(default_factory=dict)

    @property
    def is_new(self) -> bool:
        return not self.replaced

    @cached_property
    def effect(self) -> Effect:
        return order_effect(self._legs(at_no_gain=False), self._settlement_price)

    def check_allowed(self, account: Account) -> None:
        check_outside_regime(check_open(account))
        for contract, _ in self.terms.prices:
            self.dealer.check_may_deal(self.day.market.goods[contract.goods].basis, contract.is_swap)

    def reserved(self) -> CommodityOrders:
        return CommodityOrders(self.dealer.trade_account.code, self.effect)

    def opened(self) -> list[Change]:
        return [CommodityOrders(self.dealer.trade_account.code, self.replaced, times=-1), self.reserved()]

    def filled(self) -> WholeFill:
        """Neither VAT to be received nor a swap's interest to be received counts."""
        legs = self._legs(at_no_gain=True)
        gain = gain_against(legs, self._settlement_price)
        loss = max(0, max(0, sum(leg.vat for leg in legs)) - gain)
        return WholeFill([CommodityFill(self.dealer.trade_account.code, legs), CashChange(-loss - gain)], loss)

    def may_count_fill(self, portfolio: Portfolio, immediacy: Immediacy) -> bool:
        """Only if it reduces the position in the commodity. A swap alone leaves that as it is."""
        position = portfolio.commodities.position(self.terms.contract.commodity)
        bought = sum(ordered.buy - ordered.sell for ordered in self.effect.values())
        return abs(position + bought) < abs(position)

    def check_cover(self, with_order: Portfolio) -> None:
        check_cover(with_order, self.dealer.trade_account.code, self.effect)

    @property
    def _settlement_price(self) -> int:
        return self.day.price_of(self.terms.contract.goods)

    def _legs(self, at_no_gain: bool) -> list[Leg]:
        terms, legs = self.terms, []
        for contract, ticks in terms.prices:
            instalments = self.day.instalments(contract, ticks)
            if at_no_gain and not contract.is_swap:
                price = _worse(terms.side, instalments[0].price, self._settlement_price)
                instalments = [instalments[0]._replace(price=price)]
            deal = contract.goods, terms.side, terms.lots * contract.lot, instalments
            legs += self.day.legs(self.dealer.party, *deal, secured=terms.secured, combined=terms.swap is not None)
        return legs


def check_cover(with_order: Portfolio, trade_account: str, effect: Effect) -> None:
    """A secured sale needs its goods (NCC 11.1.4), and a secured purchase its cash (11.2.4), on each of its dates."""
    for (goods, day), ordered in effect.items():
        if ordered.goods_cover < 0 and (left := with_order.cover(trade_account, goods, day)) < 0:
            raise against_rules(
                "NOT_ENOUGH_GOODS.secured_order",
                "NCC 11.1.4",
                trade_account=trade_account,
                goods=goods,
                date=day,
                needed=Quantity(-ordered.goods_cover),
                short=Quantity(-left),
            )
        if ordered.cash_cover < 0 and (left := with_order.free_cash(day)) < 0:
            raise against_rules(
                "NOT_ENOUGH_COLLATERAL.secured_order",
                "NCC 11.2.4",
                account=with_order.account.code,
                date=day,
                needed=Money(-ordered.cash_cover),
                short=Money(-left),
            )


def _worse(side: Side, price: int, other: int) -> int:
    return side * max(side * price, side * other)
