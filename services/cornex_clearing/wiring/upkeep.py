"""The sequences that commands, events and steps of the day share, each of which reaches several layers."""

from dataclasses import dataclass

from cornex_clearing.defaults.change_review import Occasion
from cornex_clearing.wiring.defaults import DefaultHandling
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.settlement_day import Day
from cornex_runtime.commit.transaction import Transaction


@dataclass(frozen=True)
class Upkeep:
    """Each review looks only at the accounts that have changed since its last run."""

    _registers: Registers
    _dues: Dues
    _day: Day
    _handling: DefaultHandling

    def review(self, tx: Transaction) -> None:
        """After anything that may have met a margin call, paid a Debt or cured a default.

        If many calls or defaults have changed, it leaves them to slices.
        """
        self._review(tx, Occasion(self._collect(), tx.actual_time))

    def review_in_step(self, tx: Transaction) -> None:
        """The same, but its slices end before the settlement day's timer fires again."""
        self._review(tx, Occasion(set(), tx.now))

    def review_holders(self, tx: Transaction) -> None:
        """After futures have taken new prices or terms. Their holders have changed, and nobody else depends on them."""
        self._review(tx, Occasion(set(), tx.actual_time))

    def review_all(self, tx: Transaction) -> None:
        """After a change of the prices, terms or calendar by which all accounts are valued."""
        self._handling.call_review.due.note_all()
        self._handling.closings.due.note_all()
        self._review(tx, Occasion(set(), tx.actual_time))

    def review_call(self, tx: Transaction, account: str) -> None:
        self._handling.call_review.account_changed(tx, account)

    def follow_calendar(self, tx: Transaction) -> None:
        """Moves each stored date that the calendar has outdated. Other deadlines are counted when needed."""
        registers, dues = self._registers, self._dues
        calendar, today = registers.directory.schedule.calendar, registers.today()
        dues.forwardings.follow_contracts(tx, dues.obligations.follow_calendar(tx, calendar, today))
        self._handling.defaults.follow_calendar(tx, calendar)
        registers.seizures.follow_calendar(tx)
        registers.members.follow_calendar(tx, today)

    def _review(self, tx: Transaction, occasion: Occasion) -> None:
        """Each part may change accounts that a later one looks at."""
        handling = self._handling
        self._collect()
        handling.debt_review.run(tx)
        self._collect()
        handling.call_review.run(tx, occasion)
        handling.debt_review.restore_members(tx)
        self._collect()
        handling.closings.review(tx, occasion)

    def _collect(self) -> set[str]:
        return self._registers.accounts.collect_changes()
