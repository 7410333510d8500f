"""Reviews margin calls or defaults whose accounts have changed: at once if they are few, and otherwise in slices."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Protocol

from cornex_clearing.domain.due_reviews import DueReviews, fit_one_slice
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

ReviewOne = Callable[[Transaction, int], None]


class Records(Protocol):
    """The open records of one kind, by their numbers."""

    def numbers(self) -> Collection[int]: ...

    def numbers_of(self, accounts: set[str]) -> Iterable[int]: ...

    def weight(self, number: int) -> int:
        """The work of its review, in the units of `SLICE_WEIGHT`. The record may have ended."""

    def conditions(self, tx: Transaction) -> object:
        """What all of them depend on and time alone changes. All are reviewed when it differs."""


class Occasion(NamedTuple):
    """What a review follows. Its own `accounts` do not wait for slices, and any slices begin `at` this time.

    The exchange's time stands still during slices. Those for a command begin at its actual time, so that a flow of
    commands cannot keep it standing.
    """

    accounts: set[str]
    at: datetime


@dataclass
class ChangeReview:
    """Keeps track of the records that are due for a review, and has them reviewed in order of number.

    `timer` is the kind of the sliced timer that calls `run_slice`. What is due is not stored: after a start or a
    rollback the conditions are unknown, so all are due.
    """

    timer: str
    _records: Records
    _collect_changes: Callable[[], set[str]]
    _due: Kept[DueReviews]

    def accounts_changed(self, accounts: set[str]) -> None:
        self.note(self._records.numbers_of(accounts))

    def note(self, numbers: Iterable[int]) -> None:
        self._due.state.numbers.update(numbers)

    def just_changed(self, tx: Transaction) -> Occasion:
        """The occasion of the changes that nobody has collected yet."""
        return Occasion(self._collect_changes(), tx.actual_time)

    def note_all(self) -> None:
        self.note(self._records.numbers())

    def weight(self, number: int) -> int:
        return self._records.weight(number)

    def note_reviewed(self, tx: Transaction, number: int) -> None:
        """For a record that is being brought up to date, so that its account's earlier changes leave it be."""
        self._follow_conditions(tx)
        self._collect_changes()
        self._due.state.numbers.discard(number)

    def run(self, tx: Transaction, occasion: Occasion, review: ReviewOne) -> None:
        """If too many are due, only those of the occasion's own accounts are reviewed now."""
        self._follow_conditions(tx)
        due, weight = self._due.state, self._records.weight
        if (numbers := due.take_all_if_few(tx.actual_time, weight)) is None:
            own = list(self._records.numbers_of(occasion.accounts))
            numbers = due.take(own) if fit_one_slice(own, weight) else []
            if due.numbers:
                self._begin_slices(tx, occasion.at)
        for number in numbers:
            review(tx, number)

    def run_on(self, tx: Transaction, numbers: Collection[int], review: ReviewOne) -> None:
        """These records, whether or not they have changed."""
        if fit_one_slice(numbers, self._records.weight):
            for number in sorted(numbers):
                review(tx, number)
        else:
            self.run_soon(tx, numbers, tx.now)

    def run_soon(self, tx: Transaction, numbers: Iterable[int], at: datetime) -> None:
        """Leave these records to slices."""
        self.note(numbers)
        self._begin_slices(tx, at)

    def run_slice(self, tx: Transaction, review: ReviewOne) -> None:
        self._follow_conditions(tx)
        due = self._due.state
        for number in due.take_slice(self._records.weight):
            review(tx, number)
        if due.in_round or due.numbers:
            tx.timers.set(self.timer, "", tx.now if due.in_round else tx.actual_time)

    def _begin_slices(self, tx: Transaction, at: datetime) -> None:
        if not tx.timers.is_due_by(self.timer, "", at):
            tx.timers.set(self.timer, "", at)

    def _follow_conditions(self, tx: Transaction) -> None:
        due = self._due.state
        if self._records.numbers() and due.conditions != (conditions := self._records.conditions(tx)):
            due.conditions = conditions
            self.note_all()
