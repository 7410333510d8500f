"""Which accounts the present commit has changed, so that it publishes only those to the read model."""

from dataclasses import dataclass, field

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.limit.futures_holdings import HoldingChanges


@dataclass(slots=True)
class ChangedAccounts:
    """Notes which accounts the present commit has changed, so that only those are published.

    Whoever changes something that an account's statement or previews show adds a code to one of these sets.

    A code too many does no harm. The empty code is the clearing house's own account.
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

    def accounts_in(self, book: AccountBook) -> list[Account]:
        """The codes of the accounts in which more than cash and futures has changed."""
        codes = self.accounts.union(*(book.by_member.get(member, ()) for member in self.members))
        for sub_account in self.sub_accounts:
            if sub_account == book.house.sub_account:
                codes.add(book.house_account.code)
            elif trade_account := book.on_sub_account.get(sub_account):
                codes.add(trade_account.account)
        return [book.by_code[code] if code else book.house_account for code in codes]

    def clear(self) -> None:
        for codes in (self.cash, self.futures, self.accounts, self.sub_accounts, self.members):
            codes.clear()
