"""Payments of charges."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from cornex_core.explanation import Money
from cornex_core.refusal import against_rules, already_exists
from cornex_fees.domain.invoices.invoice import Summary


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
