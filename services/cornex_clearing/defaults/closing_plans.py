"""What has to be traded in a defaulter's name (NCC 16.3, 17.5, Supplement 1.2)."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import partial

from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.commodity_limit import market_risk
from cornex_clearing.domain.defaults.closing import SALE_SETTLEMENT_DAYS
from cornex_clearing.domain.defaults.default import ClosingOrder, Default, DefaultKind, Delivery
from cornex_clearing.domain.single_limit import Account, Stake
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.today import Today
from cornex_core.side import Side
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.transaction import Transaction

# An order for all of a position, and the way to see the account with so many of its lots closed.
Candidate = tuple[ClosingOrder, Callable[[int], AbstractContextManager[None]]]


@dataclass
class ClosingPlans:
    _directory: Directory
    _today: Today
    _accounts: Accounts
    _prices: CommodityPrices
    _stock: Stock
    _deals: Deals
    _valuation: Valuation
    _pool: Pool
    _halts: KeptHalts
    _defaults: Defaults

    def orders(self, tx: Transaction, default: Default) -> tuple[ClosingOrder, ...]:
        """Empty once the default is cured, or nothing is left to trade."""
        account = self._accounts.by_code[default.account]
        if default.kind is DefaultKind.MARGIN_CALL:
            return self.close_out(tx, account)
        if default.kind is DefaultKind.ACCELERATION:
            return tuple(order for order, _ in _all_futures(account))
        if not default.sale:
            return self.sales(account) if self.to_raise(default) > 0 else ()
        trade_account = self._accounts.trade_accounts[default.sale.delivery.trade_account]
        is_short = self._valuation.cover(trade_account, default.sale.goods, default.sale.delivery.settles_on) < 0
        return tuple(order for order in default.orders if order.lots > 0 and is_short)

    def to_raise(self, default: Default) -> int:
        return self._pool.position(self._accounts.by_code[default.account]).to_raise

    def shortfall(self, account: Account) -> int:
        return -self._valuation.single_limit(account)

    def has_futures(self, account: Account) -> bool:
        return any(not stake.is_empty for stake in account.stakes.values())

    def sales(self, account: Account) -> tuple[ClosingOrder, ...]:
        """Whole lots of the goods that the account has, for the third settlement day (17.5.2, 17.5.5)."""
        cleared, day, orders = self._directory.cleared, self._today.plus(SALE_SETTLEMENT_DAYS), []
        for trade_account, goods, free in self._valuation.spare_goods(account, day):
            if lots := free // cleared.goods_terms(goods).lot:
                vat_rate = Fraction(0) if account.vat_exempt else cleared.vat_rate(goods, day)
                orders.append(replace(_order(trade_account, goods, Side.SELL, lots, day), vat_rate=vat_rate))
        return tuple(orders)

    def close_out(self, tx: Transaction, account: Account) -> tuple[ClosingOrder, ...]:
        """The riskiest assets first, and no more than would bring the limit to zero at settlement prices."""
        orders = []
        with ExitStack() as supposed:
            if self._defaults.of(account, DefaultKind.ACCELERATION):  # That closes the futures.
                for order, closing in _all_futures(account):
                    supposed.enter_context(closing(order.lots))
            for order, closing in self._candidates(account):
                if self._valuation.single_limit(account) >= 0:
                    break
                cures = partial(self._cures, account, closing)
                lots = bisect_left(range(order.lots), True, lo=1, key=cures)
                supposed.enter_context(closing(lots))
                orders.append(replace(order, lots=lots))
        return tuple(orders)

    def _cures(self, account: Account, closing: Callable[[int], AbstractContextManager[None]], lots: int) -> bool:
        with closing(lots):
            return self._valuation.single_limit(account) >= 0

    def _candidates(self, account: Account) -> Iterator[Candidate]:
        """The greatest risk first. A future that cannot trade comes last, or the plan would wait for it."""
        risks = [(self._can_trade(stake), stake.market_risk, code, True) for code, stake in account.stakes.items()]
        for code, held in self._valuation.commodity_stakes(account).items():
            terms = self._directory.cleared.terms[code]
            risks.append((True, market_risk(terms, self._prices.of(code), abs(held.position)), code, False))
        for _, _, asset, of_future in sorted(risks, reverse=True):
            if not of_future:
                yield from self._commodity_candidates(account, asset)
            elif (stake := account.stakes[asset]).position:
                yield _future_candidate(stake)

    def _can_trade(self, stake: Stake) -> bool:
        contract = stake.asset.contract
        return contract.expiry >= self._today() and not self._halts.cover(contract.code)

    def _commodity_candidates(self, account: Account, commodity: str) -> Iterator[Candidate]:
        """A sale takes no goods that another contract needs, those of the earlier candidates included."""
        cleared = self._directory.cleared
        position, lot = self._valuation.commodity_stakes(account)[commodity].position, cleared.terms[commodity].lot
        side, left = Side.SELL if position > 0 else Side.BUY, abs(position) // lot
        for trade_account, goods, day, quantity in self._places(account, side):
            if side is Side.SELL:
                quantity = min(quantity, self._valuation.unpromised(trade_account, goods, day))
            if cleared.goods[goods].commodity == commodity and (lots := min(left, quantity // lot)) > 0:
                left -= lots
                closing = partial(self._supposing, trade_account, goods, side, day)
                yield _order(trade_account, goods, side, lots, day), closing

    def _places(self, account: Account, side: Side) -> list[tuple[TradeAccount, str, date, int]]:
        """Contracts are offset on their own dates, the latest first. Then goods in store are sold."""
        nets = [(each, *due, -side * net.quantity) for each in account.trade_accounts for due, net in each.nets.items()]
        places = [each for each in nets if each[2] >= self._today()]
        places.sort(key=lambda each: (each[2], each[0].code, each[1]), reverse=True)
        sale_day = self._today.plus(SALE_SETTLEMENT_DAYS)
        return places + [
            (each, goods, sale_day, self._stock.collateral(each.sub_account, goods))
            for each in account.trade_accounts
            for goods in self._stock.goods(each.sub_account)
            if side is Side.SELL
        ]

    def _supposing(
        self, trade_account: TradeAccount, goods: str, side: Side, day: date, lots: int
    ) -> AbstractContextManager[None]:
        forward = self._deals.forward(goods, day, self._deals.price_of(goods))
        (leg,) = self._deals.legs(
            trade_account, goods, side, lots * self._directory.cleared.goods_terms(goods).lot, forward
        )
        return trade_account.supposing_leg(leg)


def _order(trade_account: TradeAccount, goods: str, side: Side, lots: int, day: date) -> ClosingOrder:
    return ClosingOrder(goods, side, lots, Delivery(trade_account.code, day))


def _all_futures(account: Account) -> list[Candidate]:
    return [_future_candidate(stake) for _, stake in sorted(account.stakes.items()) if stake.position]


def _future_candidate(stake: Stake) -> Candidate:
    side = Side.SELL if stake.position > 0 else Side.BUY
    order = ClosingOrder(stake.asset.contract.code, side, abs(stake.position))
    return order, partial(_supposing_future, stake, side)


@contextmanager
def _supposing_future(stake: Stake, side: Side, contracts: int) -> Iterator[None]:
    stake.position += side * contracts
    try:
        yield
    finally:
        stake.position -= side * contracts
