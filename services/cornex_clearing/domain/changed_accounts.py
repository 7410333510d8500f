"""Which accounts have changed, so that only those are reviewed and published."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.limit.futures_holdings import HoldingChanges


@dataclass(slots=True)
class Unpublished:
    """What a commit has changed: accounts' cash, their holdings of futures, and the accounts with other changes."""

    cash: set[str] = field(default_factory=set)
    holdings: HoldingChanges = field(default_factory=dict)
    accounts: set[str] = field(default_factory=set)


@dataclass(slots=True)
class ChangedAccounts:
    """Notes which accounts have changed, so that only those are reviewed and published.

    Whoever changes something that an account's limit, closing orders, statement or previews depend on adds a code to
    one of these sets. `collect` empties them, and tells each of `watchers` the accounts' codes.

    A code too many does no harm, and after a rollback one may name no account. The empty code is the clearing
    house's own account.
    """

    # Accounts whose roubles, currencies or unpaid charges have changed.
    cash: set[str] = field(default_factory=set)
    # The holdings of futures that have changed, which note themselves.
    futures: HoldingChanges = field(default_factory=dict)
    # Accounts in which anything else has changed.
    accounts: set[str] = field(default_factory=set)
    # Sub-accounts whose goods have changed.
    sub_accounts: set[str] = field(default_factory=set)
    # Members for all of whose accounts something has changed.
    members: set[str] = field(default_factory=set)
    watchers: list[Callable[[set[str]], None]] = field(default_factory=list)
    _unpublished: Unpublished = field(default_factory=Unpublished)

    def collect(self, book: AccountBook) -> set[str]:
        """Tell the watchers of the accounts that have changed since the last call, and return their codes."""
        codes, unpublished = self._beyond_cash_and_futures(book), self._unpublished
        unpublished.accounts |= codes
        unpublished.cash |= self.cash
        unpublished.holdings |= self.futures
        codes.update(self.cash, [account for account, _ in self.futures])
        for noted in (self.cash, self.futures, self.accounts, self.sub_accounts, self.members):
            noted.clear()
        for watcher in self.watchers if codes else ():
            watcher(codes)
        return codes

    def take_unpublished(self, book: AccountBook) -> Unpublished:
        """As a commit ends."""
        self.collect(book)
        unpublished, self._unpublished = self._unpublished, Unpublished()
        return unpublished

    def _beyond_cash_and_futures(self, book: AccountBook) -> set[str]:
        codes = self.accounts.union(*(book.by_member.get(member, ()) for member in self.members))
        for sub_account in self.sub_accounts:
            if sub_account == book.house.sub_account:
                codes.add(book.house_account.code)
            elif trade_account := book.on_sub_account.get(sub_account):
                codes.add(trade_account.account)
        return codes
