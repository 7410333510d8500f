"""Hands over goods that were withheld, once their buyer has paid for them (NCC 15.5)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.account_book import HOUSE_SUB_ACCOUNT
from cornex_clearing.domain.goods.transfers import has_paid, release
from cornex_clearing.domain.ledger import BalanceKind
from cornex_clearing.stock.instructions import Instruction
from cornex_clearing.stock.stocks import Stocks
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Withholding:
    """Hands over withheld goods once their buyer has paid for them.

    `_owed_to_funds` gives what an account has yet to repay to the funds that bore its Debt.
    """

    _accounts: AccountRegister
    _stocks: Stocks
    _owed_to_funds: Callable[[Account], int]

    def release_paid(
        self, tx: Transaction, instruction: Instruction | None = None, among: Iterable[Account] | None = None
    ) -> None:
        """`among` are the accounts to look at, in order of code; by default, all."""
        balances = self._stocks.ledger.balances
        if not any(balances.other_assets(BalanceKind.WITHHELD, HOUSE_SUB_ACCOUNT).values()):
            return
        paid_up = (
            self._stocks.of(trade_account.sub_account)
            for account in (self._accounts.book.in_order() if among is None else among)
            if has_paid(account, balances, self._owed_to_funds(account))
            for trade_account in account.trade_accounts
            if any(balances.other_assets(BalanceKind.WITHHELD, trade_account.sub_account).values())
        )
        (instruction or Instruction(tx, self._stocks)).carry_out(release(self._stocks.of(HOUSE_SUB_ACCOUNT), paid_up))
