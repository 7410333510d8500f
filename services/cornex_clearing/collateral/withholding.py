"""Goods that a buyer has not paid for stay with the clearing house until it has (NCC 15.5)."""

from dataclasses import dataclass

from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT, Accounts
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.ledger import Ledger
from cornex_runtime.commit.transaction import Transaction

_WHY = "released on payment"


@dataclass
class Withholding:
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _recourse: Recourse

    def release_paid(self, tx: Transaction, instruction: Instruction | None = None) -> None:
        """A Debt that the funds have borne is not paid until they are repaid."""
        if not self._stock.all_withheld(HOUSE_SUB_ACCOUNT):
            return
        instruction = instruction or Instruction(tx, self._stock)
        for account in self._accounts.in_order():
            if self._ledger.cash(account) >= 0 and not self._recourse.owed_by(account):
                for trade_account in account.trade_accounts:
                    self._release(tx, instruction, trade_account.sub_account)

    def _release(self, tx: Transaction, instruction: Instruction, sub_account: str) -> None:
        """What an extract has shown to be missing from the clearing house's sub-account waits until it is there."""
        for goods, kept in sorted(self._stock.all_withheld(sub_account).items()):
            if (quantity := min(kept, self._stock.held(HOUSE_SUB_ACCOUNT, goods))) > 0:
                self._stock.withhold(tx, sub_account, goods, -quantity, _WHY)
                instruction.move(HOUSE_SUB_ACCOUNT, sub_account, goods, quantity, _WHY)
