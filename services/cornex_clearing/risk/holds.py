"""An open order, or a reservation for one that matching has yet to report. It counts until it is released."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cornex.api.clearing.v1.clearing_pb2 import OrderCheck
from cornex_clearing.domain.single_limit import CheckedOrder, Exposure, Stake
from cornex_clearing.domain.trade_account import Effect, TradeAccount
from cornex_core.side import Side


class FuturesOrder(Exposure):
    """An open order. A move reads this one object alone, since in a large book each is a miss of the CPU's cache."""

    __slots__ = ("asset", "price", "stake")

    def __init__(self, stake: Stake, side: Side, price: int, quantity: int) -> None:
        super().__init__(side, quantity=0, loss=0)
        self.stake, self.asset = stake, stake.asset
        self.change(price, quantity)

    def release(self) -> None:
        self.stake.add(self, -1)

    def change(self, price: int, quantity: int) -> None:
        """Most changes are moves that keep the quantity and lose nothing at either price."""
        self.price, loss = price, self.asset.loss(self.side, price) * quantity
        if quantity != self.quantity or loss != self.loss:
            self.stake.add(self, -1)
            self.quantity, self.loss = quantity, loss
            self.stake.add(self)

    def reprice(self) -> None:
        self.change(self.price, self.quantity)


class FuturesHold:
    __slots__ = ("exposure", "order", "stake")

    def __init__(self, stake: Stake, order: CheckedOrder) -> None:
        self.stake, self.order, self.exposure = stake, order, stake.reservation(order)
        stake.add(self.exposure)

    def release(self) -> None:
        self.stake.add(self.exposure, -1)

    def reprice(self) -> None:
        self.stake.add(self.exposure, -1)
        self.exposure = self.stake.reservation(self.order)
        self.stake.add(self.exposure)


@dataclass(slots=True)
class CommodityHold:
    trade_account: TradeAccount
    present_effect: Callable[[], Effect]
    effect: Effect = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.effect = self.effect or self.present_effect()
        self.trade_account.add_order(self.effect)

    def release(self) -> None:
        self.trade_account.add_order(self.effect, times=-1)

    def reprice(self) -> None:
        self.release()
        self.effect = self.present_effect()
        self.trade_account.add_order(self.effect)


Hold = FuturesOrder | FuturesHold | CommodityHold


@dataclass
class Reservation:
    """For the orders that passed one check. Most are moves that take nothing at present prices, so have no hold."""

    holds: list[Hold] = field(default_factory=list)
    free_moves: list[OrderCheck] = field(default_factory=list)

    def release(self) -> None:
        for hold in self.holds:
            hold.release()

    def reprice(self, hold_for: Callable[[OrderCheck], Hold]) -> None:
        for hold in self.holds:
            hold.reprice()
        self.holds += map(hold_for, self.free_moves)
        self.free_moves.clear()
