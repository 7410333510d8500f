"""Stores payments and returns, which are kept only as rows, and keeps the standing instructions."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import func, select, true

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry
from cornex.api.clearing.v1.events_pb2 import PaymentChanged
from cornex_clearing.calls.records import worded
from cornex_clearing.collateral.records import (
    payment_record,
    return_from,
    return_record,
    standing_from,
    standing_record,
)
from cornex_clearing.domain.collateral.payments import Payment, PaymentStatus
from cornex_clearing.domain.collateral.returns import CashReturn, ReturnStatus, StandingInstruction, StandingKind
from cornex_clearing.domain.ledger import Concerned
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.store import payments, put_record, returns, standing_instructions
from cornex_core.explanation import Explanation
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

# By account and currency.
Standing = dict[str, dict[str, StandingInstruction]]


class Ordered(NamedTuple):
    payment: api.Payment
    entry: LedgerEntry


def save_payment(tx: Transaction, payment: Payment) -> api.Payment:
    record = payment_record(payment)
    put_record(tx, payments, record, status=record.status)
    tx.emit(PaymentChanged(payment=record))
    return record


def order_payment(tx: Transaction, ledger: Ledger, payment: Payment, reference: str | Explanation) -> Ordered:
    entry = ledger.enter_and_show(tx, payment.debit(reference))
    return Ordered(save_payment(tx, payment), entry)


def awaits_bank(tx: Transaction, account: Concerned) -> bool:
    """Whether a payment from the account is ordered and not yet confirmed."""
    ordered = payments.c.member == account.member, payments.c.status == int(PaymentStatus.ORDERED)
    return any(each.account == account.code for each in tx.records(payments, api.Payment, *ordered))


def save_return(tx: Transaction, request: CashReturn) -> api.CollateralReturn:
    record = return_record(request)
    put_record(tx, returns, record, open=request.status is ReturnStatus.WAITING)
    return worded(record)


def waiting_returns(tx: Transaction, most: int) -> list[CashReturn]:
    """The earliest."""
    query = select(returns.c.record).where(returns.c.open == true()).order_by(returns.c.return_id).limit(most)
    return [return_from(api.CollateralReturn.FromString(row.record)) for row in tx.rows(query)]


def count_waiting_returns(tx: Transaction, member: str) -> int:
    return int(tx.rows(select(func.count()).where(returns.c.open == true(), returns.c.member == member))[0][0])


def load_standing(tx: Transaction) -> Standing:
    standing: Standing = {}
    for record in tx.records(standing_instructions, api.StandingInstruction):
        standing.setdefault(record.account, {})[record.currency] = standing_from(record)
    return standing


@dataclass
class StandingInstructions:
    """Keeps and stores the accounts' standing instructions to return cash each day.

    `_watcher` is told of each account whose instructions change.
    """

    _kept: Kept[Standing]
    _watcher: Callable[[str], None]

    def get(self, account: str, currency: str) -> StandingInstruction | None:
        return self._kept.state.get(account, {}).get(currency)

    def of(self, account: str) -> list[StandingInstruction]:
        return [each for _, each in sorted(self._kept.state.get(account, {}).items())]

    def accounts(self) -> Collection[str]:
        return self._kept.state.keys()

    def shown(self, account: str) -> list[api.StandingInstruction]:
        return [standing_record(each) for each in self.of(account)]

    def save(self, tx: Transaction, instruction: StandingInstruction) -> api.StandingInstruction:
        account, currency, record = instruction.account, instruction.currency, standing_record(instruction)
        of_account = self._kept.state.setdefault(account, {})
        if instruction.kind is StandingKind.NONE:
            of_account.pop(currency, None)
            tx.delete(standing_instructions, account, currency)
        else:
            of_account[currency] = instruction
            tx.put(standing_instructions, account=account, currency=currency, record=record.SerializeToString())
        self._watcher(account)
        return record
