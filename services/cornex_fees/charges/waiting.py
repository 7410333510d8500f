"""The charges that await an invoice, a page at a time, since one member's may be millions."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, select

from cornex_fees.domain.charges.charge import ChargeKind, ChargeTotal
from cornex_fees.domain.invoices.invoice import Subject
from cornex_fees.domain.invoices.services import CHARGES_BY_INVOICE
from cornex_fees.store import charges
from cornex_runtime.commit.transaction import Transaction

_COLUMNS = charges.c


class Page(NamedTuple):
    """A run of one member's waiting charges: those with a number above `after`, up to `last`."""

    after: int
    last: int
    rows: int


def add_up_page(
    tx: Transaction, subject: Subject, after: int, last: int, most_rows: int
) -> tuple[Page, list[ChargeTotal]]:
    """The member's next page, which ends at `last` unless it is full, and the totals of what this invoice covers."""
    query = select(_COLUMNS.charge_id, _COLUMNS.kind, _COLUMNS.item, _COLUMNS.day, _COLUMNS.cleared, _COLUMNS.amount)
    # PostgreSQL reads the index in its order only if all its columns are named.
    in_order = query.order_by(_COLUMNS.invoice_id, _COLUMNS.member, _COLUMNS.charge_id)
    rows: Sequence[Any] = tx.rows(in_order.where(*_waiting(subject.member, after, last)).limit(most_rows))
    kinds = set(CHARGES_BY_INVOICE[subject.kind])
    amounts: Counter[tuple[int, str, date, bool]] = Counter()
    counts = amounts.copy()
    for _, kind, item, day, is_cleared, amount in rows:
        if kind in kinds and day <= subject.day:
            amounts[kind, item, day, is_cleared] += amount
            counts[kind, item, day, is_cleared] += 1
    totals = [ChargeTotal(subject.member, ChargeKind(key[0]), *key[1:], amounts[key], counts[key]) for key in amounts]
    return Page(after, rows[-1].charge_id if len(rows) == most_rows else last, len(rows)), totals


def put_on_invoice(tx: Transaction, subject: Subject, page: Page, invoice_id: int) -> None:
    covered = _COLUMNS.kind.in_(map(int, CHARGES_BY_INVOICE[subject.kind])), _COLUMNS.day <= subject.day
    waiting = _waiting(subject.member, page.after, page.last)
    tx.execute(charges.update().where(*waiting, *covered).values(invoice_id=invoice_id))


def _waiting(member: str, after: int, last: int) -> list[ColumnElement[bool]]:
    return [_COLUMNS.invoice_id.is_(None), _COLUMNS.member == member, _COLUMNS.charge_id.between(after + 1, last)]
