"""Draws the consequences once an account has paid its Debt, or a member has made up its contributions."""

from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.accounts.today import Today
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.membership.members import Members
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.stock.withholding import Withholding
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Unreviewed:
    """The codes of the accounts and members that have changed since their last review."""

    accounts: set[str]
    members: set[str]


def load_unreviewed(accounts: AccountRegister, members: Members, _: Transaction) -> Unreviewed:
    """It is not stored, so after a start or a rollback it is all of them."""
    return Unreviewed(set(accounts.by_code), set(members.by_code))


@dataclass
class DebtReview:
    """Follows up payments. Money and goods depend on it, and an account costs little, so it is never sliced."""

    _today: Today
    _accounts: AccountRegister
    _members: Members
    _pool: Pool
    _withholding: Withholding
    _defaults: Defaults
    _unreviewed: Kept[Unreviewed]

    def accounts_changed(self, accounts: set[str]) -> None:
        self._unreviewed.state.accounts |= accounts

    def member_changed(self, member: str) -> None:
        self._unreviewed.state.members.add(member)

    def run(self, tx: Transaction) -> None:
        """Withheld goods may wait for the clearing house's own stock too, so a change of that concerns every buyer."""
        book, unreviewed = self._accounts.book, self._unreviewed.state
        codes, unreviewed.accounts = unreviewed.accounts, set()
        accounts = [book.by_code[code] for code in sorted(codes) if code in book.by_code]
        for account in accounts:
            self._pool.note_repayment(tx, account)
        self._withholding.release_paid(tx, among=None if book.house_account.code in codes else accounts)
        for account in accounts:
            if account.code in self._defaults.register.unpaid:
                self._defaults.review_account(tx, account)

    def restore_members(self, tx: Transaction) -> None:
        unreviewed = self._unreviewed.state
        codes, unreviewed.members = unreviewed.members, set()
        if any(self._members.get(code).restore_by for code in codes):
            self._members.restore(tx, self._today())
