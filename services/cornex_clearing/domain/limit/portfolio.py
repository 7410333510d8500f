"""All that counts in an account's Single Limit, and the one way to ask what a change would do to it.

Single Limit = rouble collateral - Debt + foreign currency x rate x (1 - haircut)
             + net cash claims over all dates - unpaid charges
             + sum over assets of (mark - market risk - order loss - interest-rate risk)
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.limit.changes import (
    CashChange,
    Change,
    CommodityFill,
    CommodityOrders,
    FuturesFill,
    FuturesOrders,
    GoodsChange,
)
from cornex_clearing.domain.limit.commodities import CommodityHolding, CommodityMarket
from cornex_clearing.domain.limit.commodity_holdings import CommodityHoldings
from cornex_clearing.domain.limit.deficits import deficit
from cornex_clearing.domain.limit.futures_holdings import futures_lines
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.limit.lines import LimitTerm, Line
from cornex_clearing.domain.trade_account import TradeAccount, cash_changes, free_from, net_cash
from cornex_core.commodities import RUB

# Each what-if counts the imagined holdings again, so more than these go into a copy of the account's own.
_MOST_IMAGINED_HOLDINGS = 4


class GoodsAtHand(NamedTuple):
    """Goods that can meet a Trade Account's obligations. Those at an excluded basis are no collateral (NCC 10.8.1)."""

    quantity: int = 0
    is_collateral: bool = True

    @property
    def collateral(self) -> int:
        return self.quantity if self.is_collateral else 0


def goods_at_hand(stocks: Mapping[str, Stock]) -> dict[tuple[str, str], GoodsAtHand]:
    """From the stock of each Trade Account's trading sub-account."""
    return {
        (trade_account, goods): GoodsAtHand(stock.deliverable(goods), goods not in stock.excluded)
        for trade_account, stock in stocks.items()
        for goods in (*stock.goods(), *stock.excluded)
    }


class KeptBack(NamedTuple):
    """What must stay in an account although its own limit would let it go.

    `late_rates` is what a late currency rate will cost it at the next clearing. `other_accounts` is what the member's
    other accounts lack, which an own account would have to bear (NCC 16.15).
    """

    late_rates: int = 0
    other_accounts: int = 0

    @property
    def total(self) -> int:
        return self.late_rates + self.other_accounts


@dataclass(frozen=True)
class Portfolio:
    """An account as it stands, or as it would stand. It changes nothing, and is good until the account next changes.

    Money is in kopecks: `cash` is rouble collateral less Debt, and `unpaid` is charges not yet collected.
    `goods` is by Trade Account and goods. What is imagined takes the place of the account's own, by its code.
    """

    account: Account
    today: date
    market: CommodityMarket = field(default_factory=CommodityMarket)
    cash: int = 0
    unpaid: int = 0
    currencies: Mapping[str, int] = field(default_factory=dict)
    goods: Mapping[tuple[str, str], GoodsAtHand] = field(default_factory=dict)
    _imagined_holdings: Mapping[str, Holding] = field(default_factory=dict)
    _imagined_trade_accounts: Mapping[str, TradeAccount] = field(default_factory=dict)

    @property
    def limit(self) -> int:
        return self.account.futures.value_with(self._imagined_holdings).limit(self.funds)

    def limit_with(self, *changes: Change) -> int:
        return self.after(*changes).limit

    def after(self, *changes: Change) -> "Portfolio":
        portfolio = self
        for change in changes:
            portfolio = portfolio._with(change)
        return portfolio

    def once_held(self, reserved: FuturesOrders | CommodityOrders) -> "Portfolio":
        """The portfolio that is good once its account takes this reservation, which is next. Nothing is imagined."""
        if isinstance(reserved, FuturesOrders):
            return self
        return self._with_orders(reserved)._but(_imagined_trade_accounts={})

    @property
    def funds(self) -> int:
        """All of the limit that does not come from futures."""
        return self.cash - self.unpaid + self._currencies_amount + self.commodities.amount

    @property
    def limit_before_market_risk(self) -> int:
        """What the account would be worth if all its positions were closed at settlement prices."""
        return self.funds + self.commodities.market_risk + self.account.futures.value_with(self._imagined_holdings).gain

    @property
    def deficit(self) -> int:
        return deficit(self.cash, self.limit)

    def lines(self) -> list[Line]:
        """The terms of the limit that are not zero."""
        cash = Line(LimitTerm.ROUBLE_COLLATERAL if self.cash > 0 else LimitTerm.DEBT, RUB, self.cash)
        unpaid = Line(LimitTerm.UNPAID_CHARGES, RUB, -self.unpaid)
        by_date = sorted(net_cash(self.trade_accounts).items())
        lines = [cash, unpaid, *self._currency_lines()]
        lines += [Line(LimitTerm.NET_CASH, RUB, amount, day=day) for day, amount in by_date]
        lines += [*self.commodities.lines(), *futures_lines(self.holdings().values())]
        return [line for line in lines if line.amount]

    def holding(self, future: PricedFuture) -> Holding:
        return self._imagined_holdings.get(future.code) or self.account.futures.of(future)

    def holdings(self) -> dict[str, Holding]:
        """Its futures, in order of contract."""
        return dict(sorted({**self.account.futures.all(), **self._imagined_holdings}.items()))

    @property
    def trade_accounts(self) -> list[TradeAccount]:
        return [self._imagined_trade_accounts.get(each.code, each) for each in self.account.trade_accounts]

    def trade_account(self, code: str) -> TradeAccount:
        imagined = self._imagined_trade_accounts.get(code)
        return imagined or next(each for each in self.account.trade_accounts if each.code == code)

    @cached_property
    def commodities(self) -> CommodityHoldings:
        collateral = ((goods, at_hand.collateral) for (_, goods), at_hand in self.goods.items())
        return CommodityHoldings.of(self.market, self.today, collateral, self.trade_accounts)

    def commodity_holdings(self) -> Mapping[str, CommodityHolding]:
        return self.commodities.by_commodity

    def free_cash(self, day: date) -> int:
        """The roubles that can meet a new secured obligation on `day` (NCC 11.2.3)."""
        return free_from(day, self.cash - self.unpaid, self._cash_changes)

    def spare_roubles(self, kept_back: KeptBack) -> int:
        """What can leave now, and leave the limit at zero or more (NCC 13.4).

        A late rate's cost is taken in cash, whatever else holds the limit up.
        """
        free = min(self.cash, self.free_cash(self.today)) - kept_back.late_rates
        return max(0, min(free, self.limit - kept_back.total))

    def collateral(self, trade_account: str, goods: str) -> int:
        return self._at_hand(trade_account, goods).collateral

    def cover(self, trade_account: str, goods: str, day: date) -> int:
        """The goods that can meet a new secured obligation on `day` (NCC 11.1.3)."""
        changes = self.trade_account(trade_account).goods_changes(goods, self.today)
        return free_from(day, self.collateral(trade_account, goods), changes)

    def free_goods(self, trade_account: str, goods: str, day: date) -> int:
        """The same, with goods that are excluded from collateral: they can still be taken away, or sold for a debt."""
        changes = self.trade_account(trade_account).goods_changes(goods, self.today)
        return free_from(day, self._at_hand(trade_account, goods).quantity, changes)

    def unpromised(self, trade_account: str, goods: str, day: date) -> int:
        """The goods that can go on `day` and leave no contract short, secured or not."""
        nets = self.trade_account(trade_account).nets
        changes = {on: net.quantity for (each, on), net in nets.items() if each == goods}
        return free_from(day, self.collateral(trade_account, goods), changes)

    def spare_goods(self, day: date) -> Iterator[tuple[TradeAccount, str, int]]:
        """All that the account has free on `day` and no close-out has sold, in order of Trade Account and goods."""
        for trade_account in self.trade_accounts:
            stored = (goods for code, goods in self.goods if code == trade_account.code)
            for goods in sorted({*stored, *trade_account.due_by(day)}):
                changes: Counter[date] = trade_account.goods_changes(goods, self.today)
                changes.subtract(trade_account.unchecked_close_outs(goods, self.today))
                if (free := free_from(day, self._at_hand(trade_account.code, goods).quantity, changes)) > 0:
                    yield trade_account, goods, free

    def _at_hand(self, trade_account: str, goods: str) -> GoodsAtHand:
        return self.goods.get((trade_account, goods), GoodsAtHand())

    def _currency_lines(self) -> Iterator[Line]:
        return (self.market.currencies[code].line(cents) for code, cents in sorted(self.currencies.items()))

    @cached_property
    def _currencies_amount(self) -> int:
        return sum(line.amount for line in self._currency_lines())

    @cached_property
    def _cash_changes(self) -> Mapping[date, int]:
        return cash_changes(self.trade_accounts, self.today)

    def _with(self, change: Change) -> "Portfolio":
        match change:
            case CashChange(amount, currency) if currency == RUB:
                return self._but(cash=self.cash + amount)
            case CashChange(amount, currency):
                held = self.currencies.get(currency, 0) + amount
                return replace(self, currencies={**self.currencies, currency: held})
            case GoodsChange(code, goods, quantity):
                before, is_collateral = self._at_hand(code, goods)
                return replace(self, goods={**self.goods, (code, goods): GoodsAtHand(before + quantity, is_collateral)})
            case FuturesOrders(future, side, quantity, loss):
                return self._with_holding(self.holding(future).with_orders(side, quantity, loss))
            case FuturesFill(future, side, price, quantity):
                return self._with_holding(self.holding(future).with_trade(side, price, quantity))
            case CommodityOrders():
                return self._with_orders(change)
            case CommodityFill(code, legs):
                imagined = {**self._imagined_trade_accounts, code: self.trade_account(code).with_legs(legs)}
                after = replace(self, _imagined_trade_accounts=imagined)
                return after._but(commodities=self.commodities.with_legs(legs))
        raise TypeError(change)

    def _with_holding(self, holding: Holding) -> "Portfolio":
        imagined = {**self._imagined_holdings, holding.future.code: holding}
        if len(imagined) <= _MOST_IMAGINED_HOLDINGS:
            return self._but(_imagined_holdings=imagined)
        account = replace(self.account, futures=self.account.futures.copy_with(self._imagined_holdings.values()))
        return self._but(account=account, _imagined_holdings={holding.future.code: holding})

    def _with_orders(self, orders: CommodityOrders) -> "Portfolio":
        code, effect, times = orders
        imagined = {**self._imagined_trade_accounts, code: self.trade_account(code).with_order(effect, times)}
        after = self._but(_imagined_trade_accounts=imagined, commodities=self.commodities.with_orders(effect, times))
        if not any(ordered.cash_cover for ordered in effect.values()):
            return after
        cash = dict(self._cash_changes)
        for (_, day), ordered in effect.items():
            cash[day] = cash.get(day, 0) + ordered.cash_cover * times
        return after._but(_cash_changes=cash)

    def _but(self, **changes: Any) -> "Portfolio":
        """As `replace`, but it keeps the sums that are worked out already. Any that change must be given too."""
        other = object.__new__(Portfolio)
        vars(other).update(vars(self), **changes)
        return other
