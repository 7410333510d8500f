"""What a portfolio can be imagined with. An amount below zero takes something away."""

from collections.abc import Sequence
from typing import NamedTuple

from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.trade_account import Effect
from cornex_core.commodities import RUB
from cornex_core.side import Side


class CashChange(NamedTuple):
    """Collateral in roubles or a foreign currency, in its minor units."""

    amount: int
    currency: str = RUB


class GoodsChange(NamedTuple):
    """Goods on a Trade Account's sub-account, in thousandths of a unit."""

    trade_account: str
    goods: str
    quantity: int


class FuturesOrders(NamedTuple):
    """Open orders in a future, and what they would lose against its settlement price, in kopecks."""

    future: PricedFuture
    side: Side
    quantity: int
    loss: int


class FuturesFill(NamedTuple):
    future: PricedFuture
    side: Side
    price: int
    quantity: int

    @classmethod
    def closing(cls, holding: Holding, quantity: int) -> "FuturesFill":
        """So much of a position, closed at the settlement price."""
        return cls(holding.future, Side.SELL if holding.position > 0 else Side.BUY, holding.future.price, quantity)


class CommodityOrders(NamedTuple):
    """An open order in a forward or a swap. With `times` of -1 it is taken away."""

    trade_account: str
    effect: Effect
    times: int = 1


class CommodityFill(NamedTuple):
    """A contract in a forward or a swap."""

    trade_account: str
    legs: Sequence[Leg]


Change = CashChange | GoodsChange | FuturesOrders | FuturesFill | CommodityOrders | CommodityFill
