"""Payments of charges, and what each member still owes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import Enum, auto

from cornex_core.explanation import Money
from cornex_core.refusal import against_rules, already_exists
from cornex_fees.domain.charges.charge import ChargeTotal
from cornex_fees.domain.invoices.invoice import InvoiceKind, Summary

# What an invoice's total does to the member's debt. Goods are paid for in the pool, and are no charges.
DEBT_SIGNS = {InvoiceKind.SERVICES: 1, InvoiceKind.CREDIT_NOTE: 1, InvoiceKind.MAKER_SERVICES: -1}


class PaymentKind(Enum):
    """How a payment was made.

    By the member's bank, by clearing from its collateral, or by clearing to a market maker.
    """

    TRANSFER = auto()
    COLLECTION = auto()
    COMPENSATION = auto()


@dataclass(frozen=True)
class Payment:
    """Money that a member has paid towards its charges.

    Below zero, the member was paid. A transfer names its `invoice`, and any other payment its `account`.
    """

    kind: PaymentKind
    member: str
    amount: int
    reference: str
    paid_at: datetime
    invoice: str = ""
    account: str = ""


def cleared_payment(
    kind: PaymentKind, member: str, account: str, moved: int, reference: str, paid_at: datetime
) -> Payment:
    """From an entry in clearing's ledger, whose amount is above zero whichever way it `moved`."""
    amount = -moved if kind is PaymentKind.COMPENSATION else moved
    return Payment(kind, member, amount, reference, paid_at, account=account)


def bank_transfer(invoice: Summary, amount: int, reference: str, now: datetime, earlier: Iterable[Payment]) -> Payment:
    """It pays up to what is outstanding, or gives back up to what the `earlier` transfers have paid of the invoice."""
    paid = sum(each.amount for each in earlier if each.invoice == invoice.number)
    if not amount or not -paid <= amount <= max(0, invoice.outstanding):
        raise against_rules(
            "NOT_OUTSTANDING",
            amount=Money(amount),
            invoice=invoice.number,
            outstanding=Money(invoice.outstanding),
            paid=Money(paid),
        )
    return Payment(PaymentKind.TRANSFER, invoice.subject.member, amount, reference, now, invoice=invoice.number)


def check_repeats(first: Payment, invoice: Summary, amount: int, reference: str) -> None:
    """A bank's reference takes effect once, so it may come again only for the very same payment."""
    if (first.invoice, first.amount) != (invoice.number, amount):
        raise already_exists(
            "REFERENCE_USED.invoice", reference=reference, amount=Money(first.amount), invoice=first.invoice
        )


@dataclass(frozen=True)
class Balance:
    """What a member was charged and has paid. A sum below zero is owed to the member."""

    invoiced: int
    not_invoiced: int
    paid: int
    to_collect: int
    to_transfer: int
    overdue: int

    @property
    def owed(self) -> int:
        return self.invoiced + self.not_invoiced - self.paid


def balance(
    invoices: Iterable[Summary], waiting: Sequence[ChargeTotal], transferred: int, collected: int, today: date
) -> Balance:
    """From a member's invoices, its charges that await one, and what it has paid by bank and through clearing."""
    signed = [(DEBT_SIGNS[each.subject.kind], each) for each in invoices if each.subject.kind in DEBT_SIGNS]
    for_clearing = sum(sign * each.through_clearing for sign, each in signed)
    for_clearing += sum(each.amount for each in waiting if each.through_clearing)
    return Balance(
        invoiced=sum(sign * each.total for sign, each in signed),
        not_invoiced=sum(each.amount for each in waiting),
        paid=transferred + collected,
        to_collect=for_clearing - collected,
        to_transfer=sum(each.outstanding for _, each in signed),
        overdue=sum(max(0, each.outstanding) for _, each in signed if each.due_date and each.due_date < today),
    )
