"""What each member was charged, has paid and still owes. It comes from running sums, whatever the history."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from cornex_fees.domain.charges.charge import ChargeTotal
from cornex_fees.domain.invoices.invoice import InvoiceKind, Summary
from cornex_fees.domain.payments import Payment, PaymentKind

# What an invoice's total does to the member's debt. Goods are paid for in the pool, and are no charges.
DEBT_SIGNS = {InvoiceKind.SERVICES: 1, InvoiceKind.CREDIT_NOTE: 1, InvoiceKind.MAKER_SERVICES: -1}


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


@dataclass(slots=True)
class RunningSums:
    """One member's charges, invoices and payments so far, added up.

    `waiting` counts the charges that await an invoice. `for_clearing` is the part of all charges that clearing settles.
    """

    waiting: int = 0
    not_invoiced: int = 0
    invoiced: int = 0
    for_clearing: int = 0
    transferred: int = 0
    collected: int = 0

    def add_charges(self, amount: int, through_clearing: bool, count: int = 1) -> None:
        """Charges that await an invoice."""
        self.waiting += count
        self.not_invoiced += amount
        if through_clearing:
            self.for_clearing += amount

    def remove_charges(self, amount: int, through_clearing: bool, count: int = 1) -> None:
        self.add_charges(-amount, through_clearing, -count)

    def add_invoice(self, invoice: Summary, covered: Iterable[ChargeTotal] = ()) -> None:
        """The charges that it has `covered` wait no more."""
        sign = DEBT_SIGNS[invoice.subject.kind]
        self.invoiced += sign * invoice.total
        self.for_clearing += sign * invoice.through_clearing
        for each in covered:
            self.remove_charges(each.amount, each.through_clearing, each.count)

    def add_payment(self, payment: Payment) -> None:
        if payment.kind is PaymentKind.TRANSFER:
            self.transferred += payment.amount
        else:
            self.collected += payment.amount

    def balance(self, unpaid: Sequence[Summary], today: date) -> Balance:
        """`unpaid` has the member's invoices of which anything is outstanding."""
        return Balance(
            invoiced=self.invoiced,
            not_invoiced=self.not_invoiced,
            paid=self.transferred + self.collected,
            to_collect=self.for_clearing - self.collected,
            to_transfer=sum(each.outstanding for each in unpaid),
            overdue=sum(max(0, each.outstanding) for each in unpaid if each.due_date and each.due_date < today),
        )
