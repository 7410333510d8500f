"""Invoices, between the API's message, which is also the stored form, and the rules' own types.

An invoice is a document, so its sentences are made as it is issued and are read back as they stand.
"""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.exact import decimal_text, money_kopecks, money_text
from cornex_core.explanation import Quoted
from cornex_fees.domain.invoices.invoice import Invoice, InvoiceKind, InvoiceLine, Parties, Revision, Subject, Summary
from cornex_fees.parties.records import party_from, party_message
from cornex_runtime.wire import changed, moment, timestamp
from cornex_sentences import sentence


def stored_message(record: bytes, outstanding: int) -> api.Invoice:
    """What is outstanding is kept in a column, since it changes without a revision."""
    message = api.Invoice.FromString(record)
    message.outstanding = money_text(outstanding)
    return message


def summary_from(message: api.Invoice) -> Summary:
    revision = None
    if message.revision:
        day, reason = date.fromisoformat(message.revision_date), Quoted(message.revision_reason)
        revision = Revision(message.revision, day, reason)
    kind, day = InvoiceKind(message.kind), date.fromisoformat(message.date)
    return Summary(
        invoice_id=message.invoice_id,
        number=message.number,
        subject=Subject(kind, message.member, day, message.month, message.account, message.corrects),
        issued_at=moment(message.issued_at),
        total=money_kopecks(message.total),
        vat=money_kopecks(message.vat),
        by_transfer=money_kopecks(message.by_transfer),
        outstanding=money_kopecks(message.outstanding),
        due_date=date.fromisoformat(message.due_date) if message.due_date else None,
        revision=revision,
    )


def invoice_from(message: api.Invoice) -> Invoice:
    parties = Parties(party_from(message.seller), party_from(message.buyer))
    return Invoice(summary_from(message), parties, tuple(map(_line_from, message.lines)))


def summary_message(summary: Summary) -> api.Invoice:
    subject, revision = summary.subject, summary.revision
    return api.Invoice(
        invoice_id=summary.invoice_id,
        number=summary.number,
        kind=api.InvoiceKind.ValueType(subject.kind),
        member=subject.member,
        date=subject.day.isoformat(),
        issued_at=timestamp(summary.issued_at),
        month=subject.month or None,
        account=subject.account or None,
        corrects=subject.corrects or None,
        net=money_text(summary.net),
        vat=money_text(summary.vat),
        total=money_text(summary.total),
        through_clearing=money_text(summary.through_clearing),
        by_transfer=money_text(summary.by_transfer),
        due_date=summary.due_date.isoformat() if summary.due_date else None,
        outstanding=money_text(summary.outstanding),
        revision=revision.number if revision else None,
        revision_date=revision.day.isoformat() if revision else None,
        revision_reason=sentence(revision.reason) if revision else None,
    )


def invoice_message(invoice: Invoice) -> api.Invoice:
    seller, buyer = map(party_message, invoice.parties)
    return changed(
        summary_message(invoice.summary), seller=seller, buyer=buyer, lines=map(_line_message, invoice.lines)
    )


def _line_from(line: api.InvoiceLine) -> InvoiceLine:
    return InvoiceLine(
        description=Quoted(line.description),
        code=line.code,
        quantity=Decimal(line.quantity),
        total=money_kopecks(line.total),
        vat=money_kopecks(line.vat),
        vat_rate=Fraction(line.vat_rate) if line.vat_rate else None,
        unit=line.unit,
        price=money_kopecks(line.price) if line.price else None,
    )


def _line_message(line: InvoiceLine) -> api.InvoiceLine:
    return api.InvoiceLine(
        description=sentence(line.description),
        code=line.code,
        quantity=format(line.quantity, "f"),
        unit=line.unit or None,
        price=None if line.price is None else money_text(line.price),
        net=money_text(line.net),
        vat_rate=None if line.vat_rate is None else decimal_text(line.vat_rate),
        vat=money_text(line.vat),
        total=money_text(line.total),
    )
