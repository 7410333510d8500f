"""What a member's accounts lack in all, which each of its own accounts would have to bear (NCC 16.15)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import AccountBook


def deficit(cash: int, limit: int) -> int:
    """An account's Debt, or what its limit is below zero, whichever is more."""
    return max(0, -cash, -limit)


@dataclass(slots=True)
class _MemberDeficits:
    outdated: set[str]
    by_account: dict[str, int] = field(default_factory=dict)
    total: int = 0


@dataclass
class Deficits:
    """Keeps the sum of each member's deficits, so that a withdrawal values only the accounts that have changed.

    Its owner adds the code of each account that changes to `changed`.
    """

    changed: set[str] = field(default_factory=set)
    _terms: object = None
    _by_member: dict[str, _MemberDeficits] = field(default_factory=dict)

    def answered_for_by(
        self, account: Account, book: AccountBook, terms: object, deficit_of: Callable[[Account], int]
    ) -> int:
        """Those of its member's other accounts, if it is an own one. `terms` are what all accounts are valued on."""
        if account.kind is not AccountKind.OWN or len(book.by_member[account.member]) == 1:
            return 0
        self._follow_changes(book, terms)
        if not (kept := self._by_member.get(account.member)):
            kept = self._by_member[account.member] = _MemberDeficits(set(book.by_member[account.member]))
        for code in kept.outdated:
            deficit = deficit_of(book.by_code[code])
            kept.total += deficit - kept.by_account.get(code, 0)
            kept.by_account[code] = deficit
        kept.outdated.clear()
        return kept.total - kept.by_account[account.code]

    def short_of(self, member: str) -> set[str]:
        """Its accounts that had a deficit when `answered_for_by` was last asked."""
        return {code for code, deficit in self._by_member[member].by_account.items() if deficit}

    def _follow_changes(self, book: AccountBook, terms: object) -> None:
        if terms != self._terms:
            self._by_member.clear()
        self._terms = terms
        for account in map(book.by_code.get, self.changed if self._by_member else ()):
            if account and (kept := self._by_member.get(account.member)):
                kept.outdated.add(account.code)
        self.changed.clear()
