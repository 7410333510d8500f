"""Payments of charges, and what each member still owes."""

import re
from datetime import date

from sqlalchemy import select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import FeePaymentRecorded
from cornex_core.exact import money_kopecks, money_text, parse_kopecks
from cornex_core.refusal import Code, unknown
from cornex_core.refusal_text import against_rules, worded
from cornex_core.text import plain_reference
from cornex_fees.billing.register import invoice_from, lower_outstanding
from cornex_fees.charges import NOT_INVOICED, add_up
from cornex_fees.store import charges, invoices, payments
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp

# What an invoice's total does to the member's debt. Goods are paid for in the pool, and are no charges.
_SIGNS = {api.INVOICE_KIND_SERVICES: 1, api.INVOICE_KIND_CREDIT_NOTE: 1, api.INVOICE_KIND_MAKER_SERVICES: -1}


def record_payment(tx: Transaction, payment: api.FeePayment, bank_reference: str | None = None) -> api.FeePayment:
    payment.payment_id = tx.next_number("payment")
    tx.add(
        payments,
        payment_id=payment.payment_id,
        member=payment.member,
        bank_reference=bank_reference,
        amount=money_kopecks(payment.amount),
        record=payment.SerializeToString(),
    )
    tx.emit(FeePaymentRecorded(payment=payment))
    return payment


def report_transfer(tx: Transaction, request: api.ReportInvoicePaymentRequest) -> api.FeePayment:
    reference, kopecks = plain_reference(request.reference), parse_kopecks(request.amount)
    named = request.invoice.strip()
    is_id = re.fullmatch("[0-9]{1,18}", named)
    if not (
        row := tx.row(
            invoices.select().where(invoices.c.invoice_id == int(named) if is_id else invoices.c.number == named)
        )
    ):
        raise unknown("invoice", named)
    number = row.number
    for first in tx.records(payments, api.FeePayment, payments.c.bank_reference == reference):
        if (first.invoice, first.amount) != (number, money_text(kopecks)):
            message = f"The bank's reference {request.reference!r} has paid {first.amount} of {first.invoice} already."
            raise worded(Code.ALREADY_EXISTS, "REFERENCE_USED", message)
        return first
    transfers = tx.records(
        payments, api.FeePayment, payments.c.member == row.member, payments.c.bank_reference.is_not(None)
    )
    paid = sum(money_kopecks(each.amount) for each in transfers if each.invoice == number)
    if not kopecks or not -paid <= kopecks <= max(0, row.outstanding):
        message = (
            f"The amount is {request.amount}, but {number} has {money_text(row.outstanding)} outstanding and "
            f"{money_text(paid)} paid by transfer; pay up to the first, or give back up to the second."
        )
        raise against_rules("NOT_OUTSTANDING", message)
    lower_outstanding(tx, row, kopecks)
    payment = api.FeePayment(
        kind=api.FEE_PAYMENT_KIND_TRANSFER,
        member=row.member,
        amount=money_text(kopecks),
        reference=request.reference,
        time=timestamp(tx.now),
        invoice=number,
    )
    return record_payment(tx, payment, reference)


def balance_of(tx: Transaction, member: str, today: date) -> api.FeeBalance:
    for_charges = invoices.c.member == member, invoices.c.kind.in_(_SIGNS)
    issued = [
        invoice_from(row) for row in tx.rows(select(invoices.c.record, invoices.c.outstanding).where(*for_charges))
    ]
    waiting, _ = add_up(tx, NOT_INVOICED, charges.c.member == member)
    received = tx.rows(select(payments.c.amount, payments.c.bank_reference).where(payments.c.member == member))
    paid = sum(row.amount for row in received)
    invoiced = sum(_SIGNS[each.kind] * money_kopecks(each.total) for each in issued)
    cleared = sum(_SIGNS[each.kind] * money_kopecks(each.through_clearing) for each in issued)
    cleared += sum(total for alike, total in waiting.items() if alike.cleared)
    is_late = [each for each in issued if each.due_date and each.due_date < today.isoformat()]
    sums = {
        "invoiced": invoiced,
        "not_invoiced": waiting.total(),
        "paid": paid,
        "balance": invoiced + waiting.total() - paid,
        "to_collect": cleared - sum(row.amount for row in received if not row.bank_reference),
        "to_transfer": sum(money_kopecks(each.outstanding) for each in issued),
        "overdue": sum(max(0, money_kopecks(each.outstanding)) for each in is_late),
    }
    return api.FeeBalance(member=member, **{name: money_text(kopecks) for name, kopecks in sums.items()})
