"""An invoice or a credit note: its draft, and the document that issuing makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from cornex_core.explanation import Explanation
from cornex_core.months import last_day
from cornex_core.timetable import Schedule
from cornex_fees.domain.parties import EXCHANGE, Party

PartyOf = Callable[[str], Party]


class InvoiceKind(IntEnum):
    """What an invoice is for, and so who is its seller. The numbers are the API's, and are stored."""

    SERVICES = 1
    CREDIT_NOTE = 2
    MAKER_SERVICES = 3
    SALE = 4
    PURCHASE = 5

    @property
    def is_from_member(self) -> bool:
        """Whether the member is the seller. The exchange then draws the invoice up in its name (NCC 24.1)."""
        return self in (InvoiceKind.SALE, InvoiceKind.MAKER_SERVICES)


_SERIES = {
    InvoiceKind.SERVICES: "INV",
    InvoiceKind.CREDIT_NOTE: "CN",
    InvoiceKind.MAKER_SERVICES: "MM",
    InvoiceKind.SALE: "VAT",
    InvoiceKind.PURCHASE: "VAT",
}


class Parties(NamedTuple):
    """The seller and the buyer of an invoice."""

    seller: Party
    buyer: Party

    @classmethod
    def of(cls, kind: InvoiceKind, member: str, party_of: PartyOf) -> "Parties":
        """The exchange is the other party to every invoice."""
        seller, buyer = (member, EXCHANGE) if kind.is_from_member else (EXCHANGE, member)
        return cls(party_of(seller), party_of(buyer))


@dataclass(frozen=True)
class InvoiceLine:
    """One row of an invoice: a kind of service, or goods at one price.

    `code` is a kind of charge or the goods' code. Without a `vat_rate` it bears no VAT. Only goods have a price.
    """

    description: Explanation
    code: str
    quantity: Decimal
    total: int
    vat: int
    vat_rate: Fraction | None
    unit: str = ""
    price: int | None = None

    @property
    def net(self) -> int:
        return self.total - self.vat


@dataclass(frozen=True)
class Subject:
    """What an invoice is about: a `month` of services, an `account`'s goods, or the invoice that it `corrects`."""

    kind: InvoiceKind
    member: str
    day: date
    month: str = ""
    account: str = ""
    corrects: str = ""

    @classmethod
    def of_month(cls, kind: InvoiceKind, member: str, month: str) -> "Subject":
        return cls(kind, member, last_day(month), month=month)

    @property
    def series(self) -> str:
        """Each seller numbers its own invoices, from 1 in each year."""
        seller = f"-{self.member}" if self.kind.is_from_member else ""
        return f"{_SERIES[self.kind]}{seller}-{self.day.year}"


@dataclass(frozen=True)
class Revision:
    """Which correction of an invoice this is, and why it was made.

    Revisions are numbered from 1. An invoice as first issued has none.
    """

    number: int
    day: date
    reason: Explanation


@dataclass(frozen=True)
class Summary:
    """An issued invoice, less its parties and lines. Its sums never change, but for `outstanding`.

    That is what is left of the part `by_transfer`, after payments and credit notes. Below zero it is to be refunded.
    """

    invoice_id: int
    number: str
    subject: Subject
    issued_at: datetime
    total: int
    vat: int
    by_transfer: int
    outstanding: int
    due_date: date | None = None
    revision: Revision | None = None

    @property
    def net(self) -> int:
        return self.total - self.vat

    @property
    def through_clearing(self) -> int:
        return self.total - self.by_transfer

    @property
    def revision_number(self) -> int:
        return self.revision.number if self.revision else 0

    def less(self, amount: int) -> "Summary":
        """After a payment or a credit note."""
        return replace(self, outstanding=self.outstanding - amount)


@dataclass(frozen=True)
class Invoice:
    """An issued invoice or credit note, whole."""

    summary: Summary
    parties: Parties
    lines: tuple[InvoiceLine, ...]


@dataclass(frozen=True)
class Draft:
    """An invoice before it has a number. `by_transfer` is the part of its total that clearing does not settle."""

    subject: Subject
    parties: Parties
    lines: tuple[InvoiceLine, ...]
    by_transfer: int = 0

    def issued(self, invoice_id: int, serial: int, now: datetime, schedule: Schedule, days_to_pay: int) -> Invoice:
        """`serial` is its place in its series. A transfer is due so many business days after the issue."""
        is_payable = self.by_transfer > 0
        summary = Summary(
            invoice_id=invoice_id,
            number=f"{self.subject.series}-{serial:06}",
            subject=self.subject,
            issued_at=now,
            total=sum(line.total for line in self.lines),
            vat=sum(line.vat for line in self.lines),
            by_transfer=self.by_transfer,
            outstanding=self.by_transfer if is_payable else 0,
            due_date=schedule.calendar.shift(schedule.date_of(now), days_to_pay) if is_payable else None,
        )
        return Invoice(summary, self.parties, self.lines)
