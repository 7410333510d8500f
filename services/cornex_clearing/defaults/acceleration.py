"""Makes all of an account's forwards and swaps due today, and has its futures closed (NCC 17.9)."""

from dataclasses import dataclass
from datetime import date

from cornex_clearing.accounts import Accounts, stop_orders
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.domain.defaults.acceleration import bring_forward, goods_bought, settled_in_cash
from cornex_clearing.domain.obligations import Origin, Source
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.obligations import Obligations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction
from cornex_sentences import sentence


@dataclass
class Acceleration:
    _accounts: Accounts
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _forwardings: Forwardings
    _closings: Closings

    def accelerate(self, tx: Transaction, account: Account, today: date) -> None:
        for trade_account in account.trade_accounts:
            stop_orders(tx, trade_account)
            self._forwardings.end_pending(tx, trade_account, sentence(Explanation("acceleration.forwarding_ended")))
            later = self._obligations.take_away(tx, trade_account, after=today)
            for each in (bring_forward(obligation, today) for obligation in later):
                self._obligations.accept(tx, trade_account, [each.leg], each.source, each.failed)
                self._obligations.accept(tx, self._accounts.house, each.house_legs, each.source)
            for goods, bought in goods_bought(later).items():
                self._buy_back(tx, trade_account, goods, bought, today)
        self._closings.close_futures(tx, account)

    def _buy_back(self, tx: Transaction, trade_account: TradeAccount, goods: str, bought: int, today: date) -> None:
        """At the settlement price."""
        free = (self._valuation.free_goods(each, goods, today) for each in (self._accounts.house, trade_account))
        if quantity := settled_in_cash(bought, *free):
            sale = self._deals.forward(goods, today, self._deals.price_of(goods))
            legs = self._deals.legs(trade_account, goods, Side.SELL, quantity, sale)
            source = Source(tx.next_number("contract"), Origin.ACCELERATION)
            self._obligations.accept_with_house(tx, trade_account, legs, source)
