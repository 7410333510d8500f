"""Instructions to the delivery operator, and its reports that they were executed (NCC 18, 19.6, 19.7)."""

from dataclasses import dataclass

from sqlalchemy import func, select

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_TRANSFER
from cornex.api.clearing.v1.events_pb2 import TransferInstructed
from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.ledger import Ledger, goods_on
from cornex_clearing.registers import keep
from cornex_clearing.store import transfers
from cornex_core.commodities import quantity_text, read_quantity
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


def _members_side(transfer: api.Transfer) -> str:
    """No line is between two members, so that none learns of another."""
    return transfer.to_sub_account if transfer.from_sub_account == HOUSE_SUB_ACCOUNT else transfer.from_sub_account


@dataclass
class Instruction:
    """It gets a number with its first line."""

    _tx: Transaction
    _stock: Stock
    _number: int = 0

    def collect(self, source: str, goods: str, quantity: int, reason: str) -> None:
        """The clearing house takes a member's goods: first those that it withholds, which need not move."""
        kept = min(quantity, self._stock.withheld(source, goods))
        self._stock.withhold(self._tx, source, goods, -kept, reason)
        if quantity > kept:
            self.move(source, HOUSE_SUB_ACCOUNT, goods, quantity - kept, reason)

    def move(self, source: str, target: str, goods: str, quantity: int, reason: str) -> None:
        self._number = self._number or self._tx.next_number("instruction")
        transfer = api.Transfer(
            instruction_id=self._number,
            from_sub_account=source,
            to_sub_account=target,
            goods=goods,
            quantity=quantity_text(quantity),
            reason=reason,
            issued_at=timestamp(self._tx.now),
        )
        transfer.member = self._stock.sub_accounts[_members_side(transfer)].member
        keep(self._tx, transfers, transfer, open=True, instruction_id=self._number)
        self._stock.count_transfer(transfer, 1)
        self._tx.emit(TransferInstructed(transfer=transfer))


def report_execution(tx: Transaction, stock: Stock, ledger: Ledger, number: int) -> api.ExecutionReport:
    """In order, because an instruction may pass on goods that an earlier one brings."""
    lines = tx.records(transfers, api.Transfer, transfers.c.open, transfers.c.instruction_id == number)
    if not lines:
        if tx.row(transfers.select().where(transfers.c.instruction_id == number).limit(1)):
            raise against_rules("ALREADY_REPORTED", f"The execution of instruction {number} has been reported already.")
        raise unknown("instruction", number)
    if (first := tx.rows(select(func.min(transfers.c.instruction_id)).where(transfers.c.open))[0][0]) < number:
        raise against_rules("OUT_OF_ORDER", f"Instruction {first} is still pending; report it first.", "NCC 19.7")
    for line in lines:
        stock.count_transfer(line, -1)
        places = goods_on(line.from_sub_account), goods_on(line.to_sub_account)
        account, why = stock.account_of(_members_side(line)), f"instruction {number}: {line.reason}"
        ledger.post(tx, ENTRY_KIND_TRANSFER, account, *places, read_quantity(line.quantity), why, line.goods)
        line.executed_at.FromDatetime(tx.now)
        keep(tx, transfers, line, open=False, instruction_id=number)
    return api.ExecutionReport(instruction_id=number, transfers=len(lines))
