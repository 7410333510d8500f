"""What an invoice's file says, whatever its format."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_downloads.spreadsheets import Cell

_TITLES = {
    api.INVOICE_KIND_SERVICES: "Invoice",
    api.INVOICE_KIND_CREDIT_NOTE: "Credit note",
    api.INVOICE_KIND_MAKER_SERVICES: "Invoice",
    api.INVOICE_KIND_SALE: "VAT invoice",
    api.INVOICE_KIND_PURCHASE: "VAT invoice",
}
_THROUGH_CLEARING = {
    api.INVOICE_KIND_SERVICES: "Payable from collateral, through clearing",
    api.INVOICE_KIND_MAKER_SERVICES: "Payable into collateral, through clearing",
    api.INVOICE_KIND_SALE: "Settled in the clearing pool",
    api.INVOICE_KIND_PURCHASE: "Settled in the clearing pool",
}
# Only the description is folded over lines.
_LONGEST_UNIT = 10
_DETAILS = {"postal_address": "Address", "tax_id": "INN", "tax_code": "KPP", "bank": "Bank", "bank_account": "Account"}


@dataclass(frozen=True)
class Layout:
    """`parties` has rows of a label, the seller's value and the buyer's. `totals` is the table's last row."""

    title: str
    facts: list[tuple[str, str]]
    parties: list[tuple[str, str, str]]
    headers: list[str]
    lines: list[list[Cell]]
    totals: list[Cell]
    terms: list[tuple[str, Decimal]]


def lay_out(invoice: api.Invoice) -> Layout:
    for_goods = bool(invoice.account)
    facts = {
        "Date": invoice.date,
        "Revision": f"{invoice.revision}, of {invoice.revision_date}" if invoice.revision else "",
        "Revised because": invoice.revision_reason,
        "Services of": invoice.month and f"{date.fromisoformat(invoice.date):%B %Y}",
        "Corrects": invoice.corrects,
        "Settlement account": invoice.account,
        "Currency": "Russian roubles",
        "Drawn up": "By the buyer, in the seller's name" if invoice.seller.member else "",
    }
    details = [(label, getattr(invoice.seller, name), getattr(invoice.buyer, name)) for name, label in _DETAILS.items()]
    middle = ["Quantity", "Unit", "Price"] if for_goods else ["Charges"]
    transfer = (
        f"To pay by bank transfer by {invoice.due_date}" if invoice.due_date else f"Credited to {invoice.corrects}"
    )
    terms = (_THROUGH_CLEARING.get(invoice.kind, ""), invoice.through_clearing), (transfer, invoice.by_transfer)
    return Layout(
        title=f"{_TITLES[invoice.kind]} {invoice.number}",
        facts=[(label, value) for label, value in facts.items() if value],
        parties=[("Name", invoice.seller.name, invoice.buyer.name), *(row for row in details if any(row[1:]))],
        headers=["Description", *middle, "Without VAT", "VAT rate", "VAT", "Total"],
        lines=[_row(line, for_goods) for line in invoice.lines],
        totals=[
            "Total",
            *(None for _ in middle),
            Decimal(invoice.net),
            None,
            Decimal(invoice.vat),
            Decimal(invoice.total),
        ],
        terms=[(label, Decimal(amount)) for label, amount in terms if Decimal(amount)],
    )


def _row(line: api.InvoiceLine, for_goods: bool) -> list[Cell]:
    description, unit = line.description, line.unit
    if len(unit) > _LONGEST_UNIT:
        description, unit = f"{description}; unit: {unit}", ""
    middle: list[Cell] = [unit, Decimal(line.price)] if for_goods else []
    rate = f"{(Decimal(line.vat_rate) * 100).normalize():f}%" if line.vat_rate else "no VAT"
    return [
        description,
        Decimal(line.quantity),
        *middle,
        Decimal(line.net),
        rate,
        Decimal(line.vat),
        Decimal(line.total),
    ]
