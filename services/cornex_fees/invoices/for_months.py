"""Makes a month's invoices, member by member: adds up the charges, issues the invoice, and marks the charges."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field

from cornex_fees.charges import backlog
from cornex_fees.charges.backlog import INVOICE_COST, Slice
from cornex_fees.charges.sums import MemberSums
from cornex_fees.charges.waiting import Page, add_up_page, put_on_invoice
from cornex_fees.domain.charges.charge import ChargeTotal
from cornex_fees.domain.invoices.invoice import InvoiceKind, Subject
from cornex_fees.domain.invoices.services import CHARGES_BY_INVOICE, added_up, month_invoice
from cornex_fees.invoices.register import InvoiceIssuer
from cornex_fees.parties.register import PartyRegister
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

_QUERY_COST = 20


@dataclass
class InvoiceInHand:
    """How far one member's invoice has got.

    Until it has an `invoice_id`, `pages` are those that were added up. After that they are those left to mark.
    """

    kind: InvoiceKind = InvoiceKind.SERVICES
    member: str = ""
    is_done: bool = True
    pages: list[Page] = field(default_factory=list)
    totals: list[ChargeTotal] = field(default_factory=list)
    invoice_id: int | None = None


@dataclass
class Invoicing:
    """How far a month's invoices have got. They cover charges up to its end, and up to `last_charge_id`."""

    month: str
    last_charge_id: int
    issued: int = 0
    in_hand: InvoiceInHand = field(default_factory=InvoiceInHand)


@dataclass
class MonthInvoices:
    _directory: Directory
    _parties: PartyRegister
    _issuer: InvoiceIssuer
    _sums: Kept[MemberSums]

    def go_on(self, tx: Transaction, invoicing: Invoicing, work: Slice) -> bool:
        """Tell whether all are issued."""
        to_come = self._after(invoicing.in_hand)
        while work.has_room:
            if invoicing.in_hand.is_done:
                if not (following := next(to_come, None)):
                    return True
                invoicing.in_hand = following
            subject = Subject.of_month(invoicing.in_hand.kind, invoicing.in_hand.member, invoicing.month)
            if invoicing.in_hand.invoice_id:
                _mark_a_page(tx, subject, invoicing.in_hand, work)
            else:
                self._add_a_page(tx, subject, invoicing, work)
        return False

    def _after(self, last: InvoiceInHand) -> Iterator[InvoiceInHand]:
        """All invoices for services come first, in order of member, and then those of market makers."""
        kinds = list(CHARGES_BY_INVOICE)
        for kind in kinds[kinds.index(last.kind) :]:
            members = self._sums.state.awaiting_invoice()
            start = bisect_right(members, last.member) if kind is last.kind else 0
            yield from (InvoiceInHand(kind, member, is_done=False) for member in members[start:])

    def _add_a_page(self, tx: Transaction, subject: Subject, invoicing: Invoicing, work: Slice) -> None:
        """After the last page, issue the invoice."""
        in_hand, vat_on = invoicing.in_hand, self._directory.cleared.standard_vat_rate
        after = in_hand.pages[-1].last if in_hand.pages else 0
        page, totals = add_up_page(tx, subject, after, invoicing.last_charge_id, backlog.ROWS_A_SLICE)
        work.spend(_QUERY_COST + page.rows + len(in_hand.totals))
        in_hand.pages.append(page)
        in_hand.totals = added_up([*in_hand.totals, *totals], vat_on)
        if page.last < invoicing.last_charge_id:
            return
        if not in_hand.totals:
            in_hand.is_done = True
            return
        invoice = self._issuer.issue(tx, month_invoice(subject, in_hand.totals, self._parties.find, vat_on))
        self._sums.state.to_change(subject.member).add_invoice(invoice, in_hand.totals)
        work.spend(INVOICE_COST + len(in_hand.totals))
        in_hand.invoice_id, in_hand.totals = invoice.invoice_id, []
        invoicing.issued += 1


def _mark_a_page(tx: Transaction, subject: Subject, in_hand: InvoiceInHand, work: Slice) -> None:
    assert in_hand.invoice_id
    put_on_invoice(tx, subject, page := in_hand.pages.pop(0), in_hand.invoice_id)
    work.spend(_QUERY_COST + page.rows)
    in_hand.is_done = not in_hand.pages
