"""The two sequences that commands, events and steps of the day share, each of which reaches several layers."""

from dataclasses import dataclass

from cornex_clearing.wiring.defaults import DefaultHandling
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.settlement_day import Day
from cornex_runtime.commit.transaction import Transaction


@dataclass(frozen=True)
class Upkeep:
    _registers: Registers
    _dues: Dues
    _day: Day
    _handling: DefaultHandling

    def review(self, tx: Transaction) -> None:
        """After anything that may have met a margin call, paid a Debt or cured a default."""
        self._day.pool.note_repayments(tx)
        self._dues.withholding.release_paid(tx)
        self._handling.defaults.review(tx)
        self._day.margin_calls.review(tx)
        self._registers.members.restore(tx, self._registers.today())
        self._handling.closings.review(tx)

    def follow_calendar(self, tx: Transaction) -> None:
        """Moves each stored date that the calendar has outdated. Other deadlines are counted when needed."""
        registers, dues = self._registers, self._dues
        calendar, today = registers.directory.schedule.calendar, registers.today()
        dues.forwardings.follow_contracts(tx, dues.obligations.follow_calendar(tx, calendar, today))
        self._handling.defaults.follow_calendar(tx, calendar)
        registers.seizures.follow_calendar(tx)
        registers.members.follow_calendar(tx, today)
