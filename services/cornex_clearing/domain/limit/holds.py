"""What open orders, and reservations for orders that matching has yet to report, take from their accounts' limits."""

from collections.abc import Callable
from typing import Protocol

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit.changes import CommodityOrders, FuturesOrders
from cornex_clearing.domain.limit.futures_holdings import FuturesHoldings
from cornex_clearing.domain.limit.holding import PricedFuture
from cornex_clearing.domain.limit.orders import FuturesOrder, Order
from cornex_clearing.domain.trade_account import Effect, TradeAccount
from cornex_core.side import Side


class Hold(Protocol):
    """Something that takes a part of an account's limit until it is released, such as an open order."""

    def release(self) -> None: ...


class OpenFuturesOrder:
    """What one open order in a future holds of its account's limit.

    A move reads this one object and its future, since in a large book each other is a miss of the CPU's cache.
    """

    __slots__ = ("_buys", "_holdings", "_loss", "_price", "_quantity", "future", "side")

    def __init__(self, holdings: FuturesHoldings, future: PricedFuture, side: Side, price: int, quantity: int) -> None:
        self._holdings, self.future, self.side, self._buys = holdings, future, side, side > 0
        self._price, self._quantity, self._loss = price, quantity, future.loss(side, price) * quantity
        holdings.put(holdings.of(future).with_orders(side, quantity, self._loss))

    def change(self, price: int, quantity: int) -> None:
        """Most changes are moves that keep the quantity and lose nothing at either price."""
        future, self._price = self.future, price
        loses = price > future.price if self._buys else price < future.price
        loss = future.loss(self.side, price) * quantity if loses else 0
        if quantity != self._quantity or loss != self._loss:
            self._holdings.add_orders(future.code, self.side, quantity - self._quantity, loss - self._loss)
            self._quantity, self._loss = quantity, loss

    def reprice(self) -> None:
        """After its holding has taken a new settlement price."""
        self.future = self._holdings.of(self.future).future
        self.change(self._price, self._quantity)

    def release(self) -> None:
        self._holdings.add_orders(self.future.code, self.side, -self._quantity, -self._loss)


class FuturesReservation:
    __slots__ = ("_holdings", "_reserved")

    def __init__(self, holdings: FuturesHoldings, reserved: FuturesOrders) -> None:
        """For what has been added to the holdings already."""
        self._holdings, self._reserved = holdings, reserved

    def release(self) -> None:
        future, side, quantity, loss = self._reserved
        self._holdings.add_orders(future.code, side, -quantity, -loss)


def reserve_if_covered(holdings: FuturesHoldings, order: FuturesOrder, funds: int) -> FuturesReservation | None:
    """The short way to the verdict COVERED and its reservation. `funds` is all of the limit but the futures."""
    future, side, quantity, loss = reserved = order.reserved()
    is_covered = holdings.put_if_covered(holdings.of(future).with_orders(side, quantity, loss), funds)
    return FuturesReservation(holdings, reserved) if is_covered else None


class CommodityHold:
    """An open order in a forward or a swap, or a reservation for one. `changed` gets its account's code."""

    def __init__(self, trade_account: TradeAccount, effect: Effect, changed: Callable[[str], None]) -> None:
        self._trade_account, self._changed = trade_account, changed
        self.effect: Effect = {}
        self.change(effect)

    def change(self, effect: Effect) -> None:
        if effect != self.effect:
            self._trade_account.add_order(self.effect, times=-1)
            self._trade_account.add_order(effect)
            self.effect = effect
            self._changed(self._trade_account.account)

    def release(self) -> None:
        self.change({})


def reserve(account: Account, order: Order, changed: Callable[[str], None]) -> Hold:
    """For an order that has passed. `changed` gets the account's code whenever one of its Trade Accounts changes."""
    match reserved := order.reserved():
        case FuturesOrders(future, side, quantity, loss):
            account.futures.put(account.futures.of(future).with_orders(side, quantity, loss))
            return FuturesReservation(account.futures, reserved)
        case CommodityOrders(code, effect):
            return CommodityHold(next(each for each in account.trade_accounts if each.code == code), effect, changed)
    raise TypeError(reserved)
