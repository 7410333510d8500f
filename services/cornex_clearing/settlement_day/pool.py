"""How each account stands towards the day's clearing pool (NCC 15.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.settlement_day.pool import CashPosition, cash_position, overdue_debt, repays_a_swap
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.store import morning_debts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_morning_debts(tx: Transaction) -> dict[str, int]:
    return {row.account: row.amount for row in tx.rows(morning_debts.select())}


@dataclass
class Pool:
    """Tells what each account must pay into the day's clearing pool, or gets from it.

    `_morning_debts` has, by account, what is still unpaid of each Debt that the morning's session found.
    """

    _today: Today
    _accounts: AccountRegister
    _ledger: Ledger
    _morning_debts: Kept[dict[str, int]]

    def position(self, account: Account) -> CashPosition:
        morning_debt = self._morning_debts.state.get(account.code, 0)
        return cash_position(account.trade_accounts, self._ledger.balances.cash(account), morning_debt, self._today())

    def positions(self) -> Iterator[tuple[Account, CashPosition]]:
        """In order of code. Each is worked out when it is reached."""
        return ((account, self.position(account)) for account in self._accounts.book.in_order())

    def repaying_a_swap(self) -> list[Account]:
        """The accounts that have the second part of a forced swap due. Their deadline is early (Supplement 3.4)."""
        today, accounts = self._today(), self._accounts.by_code
        codes = {each.account for each in self._accounts.trade_accounts.values() if repays_a_swap(each, today)}
        return [accounts[code] for code in sorted(codes) if code]

    def note_debts(self, tx: Transaction) -> None:
        for code in self._morning_debts.state:
            tx.delete(morning_debts, code)
        self._morning_debts.state.clear()
        for account in self._accounts.by_code.values():
            if debt := self._ledger.balances.debt(account):
                self._save(tx, account.code, debt)

    def note_repayment(self, tx: Transaction, account: Account) -> None:
        """So that Debt which arises after the morning's has been paid is not taken for it."""
        noted = self._morning_debts.state.get(account.code, 0)
        if (left := overdue_debt(noted, self._ledger.balances.cash(account))) < noted:
            self._save(tx, account.code, left)

    def _save(self, tx: Transaction, account: str, debt: int) -> None:
        self._morning_debts.state[account] = debt
        tx.put(morning_debts, account=account, amount=debt)
