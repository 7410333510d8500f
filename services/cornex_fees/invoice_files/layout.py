"""What an invoice's file says, whatever its format."""

from dataclasses import dataclass
from decimal import Decimal

from cornex_core.exact import decimal_text, money_text
from cornex_downloads.spreadsheets import Cell
from cornex_fees.domain.invoices.invoice import Invoice, InvoiceKind, InvoiceLine, Parties, Summary
from cornex_fees.domain.parties import EXCHANGE
from cornex_sentences import sentence

_TITLES = {
    InvoiceKind.SERVICES: "Invoice",
    InvoiceKind.CREDIT_NOTE: "Credit note",
    InvoiceKind.MAKER_SERVICES: "Invoice",
    InvoiceKind.SALE: "VAT invoice",
    InvoiceKind.PURCHASE: "VAT invoice",
}
_THROUGH_CLEARING = {
    InvoiceKind.SERVICES: "Payable from collateral, through clearing",
    InvoiceKind.MAKER_SERVICES: "Payable into collateral, through clearing",
    InvoiceKind.SALE: "Settled in the clearing pool",
    InvoiceKind.PURCHASE: "Settled in the clearing pool",
}
# Only the description is folded over lines.
_LONGEST_UNIT = 10


@dataclass(frozen=True)
class Layout:
    """The texts of an invoice, arranged for a file of any format.

    `parties` has rows of a label, the seller's value and the buyer's. `totals` is the table's last row.
    """

    title: str
    facts: list[tuple[str, str]]
    parties: list[tuple[str, str, str]]
    headers: list[str]
    lines: list[list[Cell]]
    totals: list[Cell]
    terms: list[tuple[str, Decimal]]


def lay_out(invoice: Invoice) -> Layout:
    summary = invoice.summary
    middle = ["Quantity", "Unit", "Price"] if summary.subject.account else ["Charges"]
    net, vat, total = map(_roubles, (summary.net, summary.vat, summary.total))
    return Layout(
        title=f"{_TITLES[summary.subject.kind]} {summary.number}",
        facts=_facts(invoice),
        parties=_parties(invoice.parties),
        headers=["Description", *middle, "Without VAT", "VAT rate", "VAT", "Total"],
        lines=[_row(line) for line in invoice.lines],
        totals=["Total", *(None for _ in middle), net, None, vat, total],
        terms=_terms(summary),
    )


def _facts(invoice: Invoice) -> list[tuple[str, str]]:
    subject, revision = invoice.summary.subject, invoice.summary.revision
    facts = {
        "Date": subject.day.isoformat(),
        "Revision": f"{revision.number}, of {revision.day}" if revision else "",
        "Revised because": sentence(revision.reason) if revision else "",
        "Services of": f"{subject.day:%B %Y}" if subject.month else "",
        "Corrects": subject.corrects,
        "Settlement account": subject.account,
        "Currency": "Russian roubles",
        "Drawn up": "" if invoice.parties.seller.member == EXCHANGE else "By the buyer, in the seller's name",
    }
    return [(label, value) for label, value in facts.items() if value]


def _parties(parties: Parties) -> list[tuple[str, str, str]]:
    seller, buyer = parties
    details = [
        ("Address", seller.postal_address, buyer.postal_address),
        ("INN", seller.tax_id, buyer.tax_id),
        ("KPP", seller.tax_code, buyer.tax_code),
        ("Bank", seller.bank, buyer.bank),
        ("Account", seller.bank_account, buyer.bank_account),
    ]
    return [("Name", seller.name, buyer.name), *(row for row in details if any(row[1:]))]


def _row(line: InvoiceLine) -> list[Cell]:
    description, unit = sentence(line.description), line.unit
    if len(unit) > _LONGEST_UNIT:
        description, unit = f"{description}; unit: {unit}", ""
    of_goods: list[Cell] = [] if line.price is None else [unit, _roubles(line.price)]
    rate = "no VAT" if line.vat_rate is None else f"{decimal_text(line.vat_rate * 100)}%"
    return [description, line.quantity, *of_goods, _roubles(line.net), rate, _roubles(line.vat), _roubles(line.total)]


def _terms(summary: Summary) -> list[tuple[str, Decimal]]:
    due, subject = summary.due_date, summary.subject
    terms = (
        (_THROUGH_CLEARING.get(subject.kind, ""), summary.through_clearing),
        (f"To pay by bank transfer by {due}" if due else f"Credited to {subject.corrects}", summary.by_transfer),
    )
    return [(label, _roubles(amount)) for label, amount in terms if amount]


def _roubles(kopecks: int) -> Decimal:
    return Decimal(money_text(kopecks))
