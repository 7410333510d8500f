"""A month's invoices for charges, and credit notes. A charge includes its VAT, so an invoice adds nothing to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache

from cornex_core.exact import rounded
from cornex_core.explanation import Explanation
from cornex_fees.domain.charges.charge import Charge, ChargeKind, ChargeTotal
from cornex_fees.domain.invoices.invoice import Draft, Invoice, InvoiceKind, InvoiceLine, Parties, PartyOf, Subject
from cornex_fees.domain.parties import Party

StandardVatOn = Callable[[date], Fraction]

# Which charges go on which of a month's invoices, in the order of their issue.
CHARGES_BY_INVOICE = {
    InvoiceKind.SERVICES: tuple(kind for kind in ChargeKind if kind is not ChargeKind.MAKER_COMPENSATION),
    InvoiceKind.MAKER_SERVICES: (ChargeKind.MAKER_COMPENSATION,),
}
_TITLES = {
    ChargeKind.EXCHANGE_FEE: "invoice_line.exchange_fee",
    ChargeKind.CLEARING_FEE: "invoice_line.clearing_fee",
    ChargeKind.AUCTION_WINNER_FEE: "invoice_line.auction_winner_fee",
    ChargeKind.AUCTION_CLIENT_FEE: "invoice_line.auction_client_fee",
    ChargeKind.SUBSCRIPTION: "invoice_line.subscription",
    ChargeKind.FINE: "invoice_line.fine",
    ChargeKind.TECHNICAL_CENTRE_FEE: "invoice_line.technical_centre_fee",
    ChargeKind.DELIVERY_OPERATOR_MONTHLY_FEE: "invoice_line.delivery_operator_monthly_fee",
    ChargeKind.DELIVERY_OPERATOR_FEE: "invoice_line.delivery_operator_fee",
    ChargeKind.DELIVERY_OPERATOR_FINE: "invoice_line.delivery_operator_fine",
    ChargeKind.FORWARDING_FEE: "invoice_line.forwarding_fee",
    ChargeKind.FORWARDING_PENALTY: "invoice_line.forwarding_penalty",
    ChargeKind.PENALTY: "invoice_line.penalty",
    ChargeKind.MAKER_COMPENSATION: "invoice_line.maker_compensation",
}


def vat_within(total: int, rate: Fraction | None) -> int:
    """The VAT in a sum that includes it."""
    return rounded(total * rate / (1 + rate)) if rate else 0


def vat_rate(kind: ChargeKind, day: date, seller: Party, standard_vat_on: StandardVatOn) -> Fraction | None:
    """The standard rate of the charge's date. Sanctions bear no VAT, nor do the services of a seller that is exempt."""
    return None if kind.is_sanction or seller.vat_exempt else standard_vat_on(day)


def added_up(totals: Iterable[ChargeTotal], standard_vat_on: StandardVatOn) -> list[ChargeTotal]:
    """One member's totals, with those joined that no invoice tells apart. The first of their days stands for all."""
    joined: dict[tuple[ChargeKind, str, bool, Fraction], ChargeTotal] = {}
    vat_on = cache(standard_vat_on)
    for each in totals:
        key = each.kind, each.item, each.through_clearing, vat_on(each.day)
        joined[key] = each.plus(joined[key]) if key in joined else each
    return list(joined.values())


def month_invoice(
    subject: Subject, totals: Iterable[ChargeTotal], party_of: PartyOf, standard_vat_on: StandardVatOn
) -> Draft:
    """For a member's charges, or from a market maker for its compensation."""
    charged, parties = sorted(totals), Parties.of(subject.kind, subject.member, party_of)
    by_transfer = sum(abs(each.amount) for each in charged if not each.through_clearing)
    return Draft(subject, parties, tuple(_lines(charged, parties.seller, cache(standard_vat_on))), by_transfer)


def _lines(charged: Sequence[ChargeTotal], seller: Party, standard_vat_on: StandardVatOn) -> Iterator[InvoiceLine]:
    """One for each kind, item and rate of VAT. Compensation is below zero as a charge, but above it on its invoice."""
    by_line: dict[tuple[ChargeKind, str, Fraction | None], list[ChargeTotal]] = defaultdict(list)
    for each in charged:
        by_line[each.kind, each.item, vat_rate(each.kind, each.day, seller, standard_vat_on)].append(each)
    for (kind, item, rate), days in by_line.items():
        yield _line(kind, item, rate, sum(abs(each.amount) for each in days), sum(each.count for each in days))


def _line(kind: ChargeKind, item: str | Explanation, rate: Fraction | None, total: int, count: int) -> InvoiceLine:
    title = Explanation(_TITLES[kind])
    description = Explanation("invoice_line.with_item", title=title, item=item) if item else title
    return InvoiceLine(description, kind.name.lower(), Decimal(count), total, vat_within(total, rate), rate)


def credit_note(
    annulled: Charge,
    invoice: Invoice,
    earlier_notes: Iterable[Invoice],
    today: date,
    party_of: PartyOf,
    standard_vat_on: StandardVatOn,
) -> Draft:
    """Takes back an annulled agreement's fee (NAMEX 3.6.11), at the rate of VAT that its `invoice` had.

    It takes back as much VAT as leaves the right VAT on the rest of the line. So the notes for all of a line's charges
    take back exactly its VAT, though each is rounded.
    """
    number = invoice.summary.number
    rate = vat_rate(annulled.kind, annulled.day, invoice.parties.seller, standard_vat_on)
    item = Explanation("invoice_line.annulled_agreement", agreement_id=annulled.agreement_id)
    credit = _line(annulled.kind, item, rate, -annulled.amount, 1)
    papers = invoice, *(note for note in earlier_notes if note.summary.subject.corrects == number)
    so_far = [line for paper in papers for line in paper.lines if (line.code, line.vat_rate) == (credit.code, rate)]
    total_left = sum(line.total for line in so_far) + credit.total
    credit = replace(credit, vat=vat_within(total_left, rate) - sum(line.vat for line in so_far))
    return Draft(
        Subject(InvoiceKind.CREDIT_NOTE, annulled.member, today, corrects=number),
        Parties.of(InvoiceKind.CREDIT_NOTE, annulled.member, party_of),
        (credit,),
        by_transfer=credit.total,
    )
