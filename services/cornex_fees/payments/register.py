"""The register of payments."""

import re
from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1 import clearing_pb2 as ledger
from cornex.api.clearing.v1.events_pb2 import LedgerEntryPosted
from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import FeePaymentRecorded
from cornex_core.exact import money_kopecks, money_text, parse_kopecks
from cornex_core.refusal import unknown
from cornex_core.text import plain_reference
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.sums import MemberSums
from cornex_fees.domain.invoices.invoice import Summary
from cornex_fees.domain.payments import (
    Payment,
    PaymentKind,
    bank_transfer,
    check_repeats,
    cleared_payment,
)
from cornex_fees.invoices.register import find_summaries, save_outstanding
from cornex_fees.store import invoices, payments
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment, timestamp

_KINDS = {
    api.FEE_PAYMENT_KIND_TRANSFER: PaymentKind.TRANSFER,
    api.FEE_PAYMENT_KIND_COLLECTION: PaymentKind.COLLECTION,
    api.FEE_PAYMENT_KIND_COMPENSATION: PaymentKind.COMPENSATION,
}
_WIRE_KINDS = {kind: number for number, kind in _KINDS.items()}
_KINDS_BY_ENTRY = {
    ledger.ENTRY_KIND_CHARGE_PAYMENT: PaymentKind.COLLECTION,
    ledger.ENTRY_KIND_FORWARDING_FEE: PaymentKind.COLLECTION,
    ledger.ENTRY_KIND_MAKER_COMPENSATION: PaymentKind.COMPENSATION,
}
_INVOICE_ID = re.compile("[0-9]{1,18}")


@dataclass
class PaymentRegister:
    _holders: Kept[AccountHolders]
    _sums: Kept[MemberSums]

    def entry_posted(self, tx: Transaction, event: LedgerEntryPosted, _: datetime) -> None:
        entry = event.entry
        if kind := _KINDS_BY_ENTRY.get(entry.kind):
            member, moved = self._holders.state.member_of[entry.account], money_kopecks(entry.amount)
            self._enter(tx, cleared_payment(kind, member, entry.account, moved, entry.reference, moment(entry.time)))

    def report_transfer(self, tx: Transaction, command: Command[api.ReportInvoicePaymentRequest]) -> api.FeePayment:
        request = command.request
        bank_reference, amount = plain_reference(request.reference), parse_kopecks(request.amount)
        invoice = _invoice_named(tx, request.invoice.strip())
        if reported := tx.records(payments, api.FeePayment, payments.c.bank_reference == bank_reference):
            check_repeats(_payment_from(reported[0]), invoice, amount, request.reference)
            return reported[0]
        its_transfers = payments.c.member == invoice.subject.member, payments.c.bank_reference.is_not(None)
        earlier = map(_payment_from, tx.records(payments, api.FeePayment, *its_transfers))
        payment = bank_transfer(invoice, amount, request.reference, tx.now, earlier)
        save_outstanding(tx, invoice.less(payment.amount))
        return self._enter(tx, payment, bank_reference)

    def _enter(self, tx: Transaction, payment: Payment, bank_reference: str | None = None) -> api.FeePayment:
        self._sums.state.to_change(payment.member).add_payment(payment)
        return _record(tx, payment, bank_reference)


def _invoice_named(tx: Transaction, id_or_number: str) -> Summary:
    is_id = _INVOICE_ID.fullmatch(id_or_number)
    named = invoices.c.invoice_id == int(id_or_number) if is_id else invoices.c.number == id_or_number
    if not (found := find_summaries(tx, named)):
        raise unknown("invoice", id_or_number)
    return found[0]


def _payment_from(record: api.FeePayment) -> Payment:
    kind, amount, paid_at = _KINDS[record.kind], money_kopecks(record.amount), moment(record.time)
    return Payment(kind, record.member, amount, record.reference, paid_at, record.invoice, record.account)


def _record(tx: Transaction, payment: Payment, bank_reference: str | None) -> api.FeePayment:
    record = api.FeePayment(
        payment_id=tx.next_number("payment"),
        kind=_WIRE_KINDS[payment.kind],
        member=payment.member,
        amount=money_text(payment.amount),
        reference=payment.reference,
        time=timestamp(payment.paid_at),
        account=payment.account or None,
        invoice=payment.invoice or None,
    )
    tx.add(
        payments,
        payment_id=record.payment_id,
        member=payment.member,
        bank_reference=bank_reference,
        amount=payment.amount,
        record=record.SerializeToString(),
    )
    tx.emit(FeePaymentRecorded(payment=record))
    return record
