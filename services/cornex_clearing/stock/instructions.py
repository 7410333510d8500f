"""Writes an instruction to the delivery operator, and takes its report that one was executed (NCC 18, 19.6, 19.7)."""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import func, select, true

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.domain.goods import transfers as rules
from cornex_clearing.domain.goods.transfers import GoodsStep, Move
from cornex_clearing.stock.stocks import Stocks
from cornex_clearing.store import transfers, unfinished_instructions
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction

# Its execution is booked in one commit, so the pool's instruction takes no more forwardings once it is this long.
LONG_INSTRUCTION_LINES = 10_000
_COLUMNS = transfers.c
_UNFINISHED = select(unfinished_instructions.c.instruction_id)
# The delivery operator must not carry out a part of an instruction, nor one that comes after it.
IS_FINISHED = ~_UNFINISHED.where(unfinished_instructions.c.instruction_id <= _COLUMNS.instruction_id).exists()


@dataclass
class Instruction:
    """Writes one instruction to the delivery operator to move goods, line by line.

    It gets a number with its first line, so one that moves nothing leaves no trace.
    """

    _tx: Transaction
    _stocks: Stocks
    _number: int = 0

    @classmethod
    def resumed(cls, tx: Transaction, stocks: Stocks) -> "Instruction":
        """The one that the last slice left unfinished; or a new one, if that is long or another has followed it."""
        if not (row := tx.row(_UNFINISHED)):
            return cls(tx, stocks)
        number = row.instruction_id
        tx.execute(unfinished_instructions.delete())
        lines = tx.rows(select(func.count()).where(_COLUMNS.instruction_id == number))[0][0]
        may_grow = number == tx.counter("instruction").last and lines < LONG_INSTRUCTION_LINES
        return cls(tx, stocks, number if may_grow else 0)

    def leave_unfinished(self) -> None:
        """Until it is resumed, it is in no list and cannot be reported."""
        if self._number:
            self._tx.add(unfinished_instructions, instruction_id=self._number)

    def carry_out(self, steps: Iterable[GoodsStep]) -> None:
        """All are decided before the first takes effect."""
        for step in list(steps):
            if isinstance(step, Move):
                self._number = self._number or self._tx.next_number("instruction")
                self._stocks.instruct(self._tx, self._number, step)
            else:
                self._stocks.ledger.enter(self._tx, step)

    def move(self, source: str, target: str, goods: str, quantity: int, reason: Explanation) -> None:
        self.carry_out([Move(source, target, goods, quantity, reason)])

    def collect(self, source: str, goods: str, quantity: int, reason: Explanation) -> None:
        self.carry_out(rules.collect(self._stocks.of(source), goods, quantity, reason))

    def withhold(self, buyer: str, goods: str, quantity: int, reason: Explanation) -> None:
        self.carry_out([rules.withhold(self._stocks.of(buyer), goods, quantity, reason)])


def report_execution(
    stocks: Stocks, tx: Transaction, command: Command[api.ReportExecutionRequest]
) -> api.ExecutionReport:
    number = command.request.instruction_id
    query = select(_COLUMNS.transfer_id, _COLUMNS.open, _COLUMNS.record).where(_COLUMNS.instruction_id == number)
    if not (rows := tx.rows(query.where(IS_FINISHED))):
        raise unknown("instruction", number)
    if not (lines := [api.Transfer.FromString(row.record) for row in sorted(rows) if row.open]):
        raise against_rules("ALREADY_REPORTED.instruction", instruction_id=number)
    first_pending = select(_COLUMNS.instruction_id).where(_COLUMNS.open == true()).order_by(_COLUMNS.transfer_id)
    rules.check_next_to_report(number, tx.rows(first_pending.limit(1))[0].instruction_id)
    stocks.book_execution(tx, number, lines)
    return api.ExecutionReport(instruction_id=number, transfers=len(lines))
