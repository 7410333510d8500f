"""The defaults whose closing orders may have to be planned again."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from cornex_clearing.accounts.today import Today
from cornex_clearing.defaults.books import BookWatch
from cornex_clearing.defaults.register import Defaults
from cornex_runtime.commit.transaction import Transaction

# Timers of one instant fire in order of kind. This goes before a step of the day, and before closing orders are tried.
CLOSING_REVIEW_TIMER = "account_review_closings"
_PLAN_WEIGHT = 10


@dataclass
class ClosingRecords:
    """The active defaults, as a review sees them."""

    _today: Today
    _defaults: Defaults
    _books: BookWatch

    def numbers(self) -> Collection[int]:
        return self._defaults.register.active

    def numbers_of(self, accounts: set[str]) -> Iterable[int]:
        return self._defaults.register.numbers_of(accounts)

    def weight(self, number: int) -> int:
        if not (default := self._defaults.register.active.get(number)):
            return 1
        return _PLAN_WEIGHT + self._defaults.account_of(default).positions

    def conditions(self, tx: Transaction) -> object:
        """Decisions hold for a day, and a close-out takes first what can be traded now."""
        return self._today(), self._books.hours(tx.actual_time)
