"""Hands what each commit has changed in accounts to the read model."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.statements.committed import Cash, CommittedAccounts, Publication, Terms
from cornex_clearing.statements.snapshots import Snapshots
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Publisher:
    """Hands what each commit has changed in accounts to the read model.

    The cost of a commit's publication depends only on what it changed. `_terms` must copy nothing.
    """

    _changed: ChangedAccounts
    _accounts: AccountRegister
    _ledger: Ledger
    _snapshots: Snapshots
    _terms: Callable[[], Terms]
    _committed: CommittedAccounts

    def take_changes(self, tx: Transaction, whole: bool) -> Publication:
        book = self._accounts.book
        changed = self._changed.take_unpublished(book)
        if whole:
            accounts = with_cash = [*book.by_code.values(), book.house_account]
            holdings = {(each.code, code): held for each in accounts for code, held in each.futures.all().items()}
        else:
            accounts = [book.by_code[code] if code else book.house_account for code in changed.accounts]
            holdings = changed.holdings
            with_cash = [book.by_code[code] for code in changed.cash if code in book.by_code]
        snapshots = [self._snapshots.of(each) for each in accounts]
        return Publication(whole, self._terms(), snapshots, self._cash_of(with_cash), holdings)

    def apply(self, changes: Publication, sequence: int) -> None:
        self._committed.apply(changes, sequence)

    def _cash_of(self, accounts: Iterable[Account]) -> dict[str, Cash]:
        """Each trade's fees change two accounts' cash, so this asks the ledger as little as it can."""
        balances, cash = self._ledger.balances, {}
        for account in accounts:
            (less_unpaid, has_currencies), unpaid = balances.standing(account), balances.unpaid(account)
            currencies = dict(balances.currencies(account)) if has_currencies else {}
            cash[account.code] = Cash(less_unpaid + unpaid, unpaid, currencies)
        return cash
