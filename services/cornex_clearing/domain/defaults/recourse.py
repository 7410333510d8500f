"""What the funds have paid for defaulters, and how they are repaid. The order is Cornex's own."""

from collections.abc import Iterable, Mapping, Set
from typing import TypeAlias

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.ledger import (
    CAPITAL,
    HOUSE,
    TRANSIT,
    Concerned,
    EntryKind,
    LedgerAccount,
    Posting,
    collateral,
    fund,
    of_member,
    posting,
)
from cornex_core.explanation import Explanation

# A creditor is a member, for its contribution to the default fund, or else this, for the clearing house's capital.
HOUSE_CREDITOR = ""
Shares: TypeAlias = Mapping[str, int]


def pro_rata(amount: int, holdings: Shares) -> dict[str, int]:
    """Shares of the amount, or all of the holdings if they are less. Odd kopecks go to the largest remainders."""
    if (total := sum(holdings.values())) <= amount:
        return dict(holdings)
    shares = {name: amount * held // total for name, held in holdings.items()}
    by_remainder = sorted(holdings, key=lambda name: (-(amount * holdings[name] % total), name))
    for name in by_remainder[: amount - sum(shares.values())]:
        shares[name] += 1
    return shares


def fund_of(creditor: str) -> tuple[Concerned, LedgerAccount]:
    return (HOUSE, CAPITAL) if creditor == HOUSE_CREDITOR else (of_member(creditor), fund(creditor))


def backers(failed: Account, accounts_of_member: Iterable[Account]) -> list[Account]:
    """The member's other own accounts answer for one that fails (NCC 16.15). A client's never does."""
    return [each for each in accounts_of_member if each.kind is AccountKind.OWN and each is not failed]


class OwedToFunds:
    """What each settlement account has yet to repay to each creditor."""

    def __init__(self, debts: Iterable[tuple[str, str, int]] = ()) -> None:
        self._by_account: dict[str, dict[str, int]] = {}
        for account, creditor, amount in debts:
            self.add(account, creditor, amount)

    def debtors(self) -> list[str]:
        return sorted(self._by_account)

    def debtors_among(self, accounts: Set[str]) -> Set[str]:
        return self._by_account.keys() & accounts

    def by(self, account: str) -> int:
        return sum(self._by_account.get(account, {}).values())

    def charged_on(self, account: Account, debtors: Iterable[Account]) -> int:
        """An own account answers for all of its member's accounts. A client's answers only for itself."""
        if account.kind is not AccountKind.OWN:
            return self.by(account.code)
        return sum(self.by(each.code) for each in debtors if each.member == account.member)

    def add(self, account: str, creditor: str, amount: int) -> int:
        """A repayment is below zero. Returns what the account now owes to that creditor."""
        owed = self._by_account.setdefault(account, {})
        left = owed[creditor] = owed.get(creditor, 0) + amount
        if not left:
            del owed[creditor]
        if not owed:
            del self._by_account[account]
        return left

    def repayment(self, account: str, spare_roubles: int) -> dict[str, int]:
        """The other members are repaid first, pro rata, since they paid last. Only shares above zero are given."""
        owed, amount = self._by_account.get(account, {}), min(self.by(account), spare_roubles)
        shares = pro_rata(amount, {name: each for name, each in owed.items() if name != HOUSE_CREDITOR})
        shares[HOUSE_CREDITOR] = amount - sum(shares.values())
        return {creditor: share for creditor, share in shares.items() if share}


def collect_repayment(payer: Concerned, shares: Shares) -> Posting:
    """The posting that takes from a defaulter what it repays to the funds.

    It passes through transit, so that no entry names two members, and the funds may be on another shard.
    """
    reference = Explanation("default_reference.repayment")
    return posting(EntryKind.RECOVERY, payer, collateral(payer), TRANSIT, sum(shares.values()), reference)


def repay_funds(shares: Shares) -> list[Posting]:
    reference = Explanation("default_reference.repayment")
    funds = ((*fund_of(creditor), share) for creditor, share in sorted(shares.items()))
    return [posting(EntryKind.RECOVERY, whose, TRANSIT, held, share, reference) for whose, held, share in funds]
