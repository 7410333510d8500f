"""Makes all of an account's forwards and swaps due today, and has its futures closed (NCC 17.9)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.accounts.register import AccountRegister, stop_orders
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.defaults.acceleration import bring_forward, goods_bought, settled_in_cash
from cornex_clearing.domain.obligations import Origin, Source
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Acceleration:
    _accounts: AccountRegister
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _forwardings: Forwardings
    _closings: Closings

    def accelerate(self, tx: Transaction, account: Account, today: date) -> None:
        for trade_account in account.trade_accounts:
            stop_orders(tx, trade_account)
            self._forwardings.end_pending(tx, trade_account, Explanation("acceleration.forwarding_ended"))
            later = self._obligations.take_away(tx, trade_account, after=today)
            for each in (bring_forward(obligation, today) for obligation in later):
                self._obligations.accept(tx, trade_account, [each.leg], each.source, each.failed)
                self._obligations.accept(tx, self._accounts.book.house, each.house_legs, each.source)
            for goods, bought in goods_bought(later).items():
                self._buy_back(tx, trade_account, goods, bought, today)
        self._closings.close_futures(tx, account)

    def _buy_back(self, tx: Transaction, trade_account: TradeAccount, goods: str, bought: int, today: date) -> None:
        """At the settlement price."""
        places, day = (self._accounts.book.house, trade_account), self._deals.day()
        free = (self._valuation.portfolio_of(each).free_goods(each.code, goods, today) for each in places)
        if quantity := settled_in_cash(bought, *free):
            sale = day.forward(goods, today, day.price_of(goods))
            legs = self._deals.legs(trade_account, goods, Side.SELL, quantity, sale)
            source = Source(tx.next_number("contract"), Origin.ACCELERATION)
            self._obligations.accept_with_house(tx, trade_account, legs, source)
