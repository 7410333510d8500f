"""Moves all that a client has to its new member, once the rules have allowed it."""

from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.charges.collection import Charges
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.membership.porting import cash_postings, goods_moves
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.positions.register import Positions
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.stock.stocks import Stocks
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction


@dataclass
class TradeAccountsMove:
    """Moves obligations, forwardings and goods, and closes the Trade Accounts that had them."""

    _trade_accounts: TradeAccounts
    _obligations: Obligations
    _forwardings: Forwardings
    _stocks: Stocks

    def run(self, tx: Transaction, source: Account, new: TradeAccount, is_unopened: bool, why: Explanation) -> None:
        if is_unopened:
            self._trade_accounts.save(tx, new)
        instruction = Instruction(tx, self._stocks)
        for old in list(source.trade_accounts):
            self._obligations.hand_over(tx, old, new)
            self._forwardings.port(tx, old, new)
            instruction.carry_out(goods_moves(self._stocks.of(old.sub_account), new.sub_account, why))
            instruction.carry_out(goods_moves(self._stocks.of(old.delivery_sub_account), new.delivery_sub_account, why))
            self._trade_accounts.retire(tx, old)


@dataclass
class AccountMove:
    """Moves futures and cash, less the charges that are owed, and closes the settlement account that had them."""

    _accounts: AccountRegister
    _positions: Positions
    _charges: Charges
    _ledger: Ledger

    def run(self, tx: Transaction, source: Account, target: Account, why: Explanation) -> None:
        self._positions.move_all(tx, source, target)
        self._charges.collect_all(tx, source)
        self._ledger.enter(tx, *cash_postings(source, target, self._ledger.balances, why))
        source.closed = True
        self._accounts.save(tx, source)
