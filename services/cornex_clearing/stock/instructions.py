"""Writes an instruction to the delivery operator, and takes its report that one was executed (NCC 18, 19.6, 19.7)."""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import func, select

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.domain.goods import transfers as rules
from cornex_clearing.domain.goods.transfers import GoodsStep, Move
from cornex_clearing.stock.stocks import Stocks
from cornex_clearing.store import transfers
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, unknown
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Instruction:
    """Writes one instruction to the delivery operator to move goods, line by line.

    It gets a number with its first line, so one that moves nothing leaves no trace.
    """

    _tx: Transaction
    _stocks: Stocks
    _number: int = 0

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
    number, columns = command.request.instruction_id, transfers.c
    if not (lines := tx.records(transfers, api.Transfer, columns.open, columns.instruction_id == number)):
        if tx.row(transfers.select().where(columns.instruction_id == number).limit(1)):
            raise against_rules("ALREADY_REPORTED.instruction", instruction_id=number)
        raise unknown("instruction", number)
    rules.check_next_to_report(number, tx.rows(select(func.min(columns.instruction_id)).where(columns.open))[0][0])
    for line in lines:
        stocks.book_execution(tx, line)
    return api.ExecutionReport(instruction_id=number, transfers=len(lines))
