"""Invoices for charges, and credit notes. A charge includes its VAT, so an invoice adds nothing to it."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from sqlalchemy import select

from cornex.api.fees.v1 import fees_pb2 as kinds
from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.registry.v1.commodities_pb2 import VAT_CLASS_STANDARD
from cornex_core.exact import decimal_text, money_kopecks, money_text
from cornex_core.months import last_day
from cornex_fees.billing.register import Register, lower_outstanding
from cornex_fees.charges import NO_INVOICE, NOT_INVOICED, Alike, add_up, raise_charge
from cornex_fees.domain.fee_rules import vat_within
from cornex_fees.store import charges, invoices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, enum_words

_TITLES = {
    kinds.CHARGE_KIND_EXCHANGE_FEE: "Exchange fee",
    kinds.CHARGE_KIND_CLEARING_FEE: "Clearing fee",
    kinds.CHARGE_KIND_AUCTION_WINNER_FEE: "Auction fee, as winner",
    kinds.CHARGE_KIND_AUCTION_CLIENT_FEE: "Auction fee, as client",
    kinds.CHARGE_KIND_SUBSCRIPTION: "Yearly subscription",
    kinds.CHARGE_KIND_TECHNICAL_CENTRE_FEE: "Monthly fee, for the technical centre",
    kinds.CHARGE_KIND_DELIVERY_OPERATOR_MONTHLY_FEE: "Monthly fee, for the delivery operator",
    kinds.CHARGE_KIND_DELIVERY_OPERATOR_FEE: "Daily fees, for the delivery operator",
    kinds.CHARGE_KIND_FORWARDING_FEE: "Transport forwarding, for the delivery facility",
    kinds.CHARGE_KIND_MAKER_COMPENSATION: "Market making",
}
# These are for no service, so they bear no VAT.
_SANCTIONS = {
    kinds.CHARGE_KIND_FINE: "Fine",
    kinds.CHARGE_KIND_PENALTY: "Penalty for a default",
    kinds.CHARGE_KIND_DELIVERY_OPERATOR_FINE: "Fine, for the delivery operator",
    kinds.CHARGE_KIND_FORWARDING_PENALTY: "Penalty for paying forwarding late, for the delivery facility",
}
_IS_COMPENSATION = charges.c.kind == kinds.CHARGE_KIND_MAKER_COMPENSATION


@dataclass
class ServiceInvoices:
    _directory: Directory
    _register: Register

    def issue_for(self, tx: Transaction, month: str) -> int:
        """For all that is not invoiced, up to the month's end. Returns how many invoices that made."""
        issued = 0
        for kind, which in (
            (api.INVOICE_KIND_SERVICES, ~_IS_COMPENSATION),
            (api.INVOICE_KIND_MAKER_SERVICES, _IS_COMPENSATION),
        ):
            due = NOT_INVOICED, charges.c.day <= last_day(month), which
            sums, counts = add_up(tx, *due)
            by_member: dict[str, dict[Alike, tuple[int, int]]] = defaultdict(dict)
            for alike in sorted(sums):
                by_member[alike.member][alike] = abs(sums[alike]), counts[alike]
            for member, charged in by_member.items():
                invoice = self._register.draft(tx, kind, member, last_day(month).isoformat())
                invoice.month = month
                self._add_lines(invoice, charged)
                by_transfer = sum(total for alike, (total, _) in charged.items() if not alike.cleared)
                number = self._register.issue(tx, invoice, by_transfer)
                tx.execute(charges.update().where(*due, charges.c.member == member).values(invoice_id=number))
            issued += len(by_member)
        return issued

    def take_back(self, tx: Transaction, charge_id: int, day: date) -> None:
        """A charge that is invoiced gets a credit note, with the VAT that it had. One that is not is never invoiced."""
        (row,) = tx.rows(charges.select().where(charges.c.charge_id == charge_id))
        charge, covered_by = kinds.Charge.FromString(row.record), NO_INVOICE
        if row.invoice_id:
            (invoiced,) = tx.rows(invoices.select().where(invoices.c.invoice_id == row.invoice_id))
            note = self._register.draft(tx, api.INVOICE_KIND_CREDIT_NOTE, row.member, day.isoformat())
            note.corrects = invoiced.number
            invoice = api.Invoice.FromString(invoiced.whole)
            rate = self._vat_rate(invoice, row.kind, row.day)
            line = _line(row.kind, f"annulled agreement {charge.agreement_id}", rate, -row.amount, 1)
            note.lines.append(_leaving_the_rest_right(tx, invoice, line))
            covered_by = self._register.issue(tx, note, -row.amount)
            lower_outstanding(tx, invoiced, row.amount)
        else:
            tx.execute(charges.update().where(charges.c.charge_id == charge_id).values(invoice_id=NO_INVOICE))
        raise_charge(tx, changed(charge, day=day.isoformat(), reverses=charge_id), -row.amount, covered_by)

    def _add_lines(self, invoice: api.Invoice, charged: dict[Alike, tuple[int, int]]) -> None:
        lines: dict[tuple[kinds.ChargeKind.ValueType, str, Fraction | None], Counter[str]] = defaultdict(Counter)
        for alike, (total, count) in charged.items():
            lines[alike.kind, alike.item, self._vat_rate(invoice, alike.kind, alike.day)].update(
                total=total, count=count
            )
        invoice.lines.extend(_line(*what, sums["total"], sums["count"]) for what, sums in lines.items())

    def _vat_rate(self, invoice: api.Invoice, kind: int, day: date) -> Fraction | None:
        if kind in _SANCTIONS or invoice.seller.vat_exempt:
            return None
        return self._directory.cleared.class_rate(VAT_CLASS_STANDARD, day)


def _leaving_the_rest_right(tx: Transaction, invoice: api.Invoice, credit: api.InvoiceLine) -> api.InvoiceLine:
    """A credit takes back as much VAT as leaves the right VAT on the rest of the line that it corrects."""
    notes = invoices.c.member == invoice.member, invoices.c.kind == api.INVOICE_KIND_CREDIT_NOTE
    earlier = (api.Invoice.FromString(row.whole) for row in tx.rows(select(invoices.c.whole).where(*notes)))
    papers = invoice, *(note for note in earlier if note.corrects == invoice.number)
    alike = [
        line for each in papers for line in each.lines if (line.code, line.vat_rate) == (credit.code, credit.vat_rate)
    ]
    total = money_kopecks(credit.total)
    left = sum(money_kopecks(line.total) for line in alike) + total
    vat = vat_within(left, Fraction(credit.vat_rate or 0)) - sum(money_kopecks(line.vat) for line in alike)
    return changed(credit, net=money_text(total - vat), vat=money_text(vat))


def _line(
    kind: kinds.ChargeKind.ValueType, item: str, rate: Fraction | None, total: int, count: int
) -> api.InvoiceLine:
    title, vat = (_TITLES | _SANCTIONS)[kind], vat_within(total, rate or Fraction(0))
    return api.InvoiceLine(
        description=f"{title}: {item}" if item else title,
        code=enum_words(kinds.ChargeKind.DESCRIPTOR, kind).replace(" ", "_"),
        quantity=str(count),
        net=money_text(total - vat),
        vat_rate=None if rate is None else decimal_text(rate),
        vat=money_text(vat),
        total=money_text(total),
    )
