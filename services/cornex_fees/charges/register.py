"""The register of charges. Each is stored and announced, and waits there for its invoice."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Text, case, cast, func, select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_fees.charges.records import charge_from, charge_record, with_note_told
from cornex_fees.domain.charges.charge import Charge, ChargeKind, ChargeTotal
from cornex_fees.store import charges
from cornex_runtime.commit.transaction import Transaction

# In the column `invoice_id`: a charge of zero, or one that was taken back in time, never gets an invoice.
NEEDS_NO_INVOICE = 0
_AWAITS_INVOICE = charges.c.invoice_id.is_(None)
# SQLite adds in 64 bits, so it is given only the amounts of up to this many digits.
_SMALL_DIGITS = 10


class StoredCharge(NamedTuple):
    charge: Charge
    invoice_id: int | None


def raise_charge(tx: Transaction, charge: Charge, invoice_id: int | None = None) -> int:
    """Returns its number. Only a charge that takes another back has its `invoice_id` from the start."""
    record = charge_record(tx.next_number("charge"), charge)
    stored, told = record.SerializeToString(), with_note_told(record)
    tx.add(
        charges,
        charge_id=record.charge_id,
        member=charge.member,
        day=charge.day,
        amount=charge.amount,
        record=stored,
        kind=int(charge.kind),
        item=told.note if charge.kind is ChargeKind.MAKER_COMPENSATION else "",
        cleared=bool(charge.account),
        invoice_id=invoice_id if charge.amount else NEEDS_NO_INVOICE,
    )
    tx.emit(ChargeRaised(charge=told))
    return record.charge_id


def find_charge(tx: Transaction, charge_id: int) -> StoredCharge:
    (row,) = tx.rows(select(charges.c.record, charges.c.invoice_id).where(charges.c.charge_id == charge_id))
    return StoredCharge(charge_from(api.Charge.FromString(row.record)), row.invoice_id)


def last_charge_id(tx: Transaction) -> int:
    return tx.rows(select(func.max(charges.c.charge_id)))[0][0] or 0


def awaits_invoice(tx: Transaction, member: str) -> bool:
    return bool(tx.rows(select(charges.c.charge_id).where(_AWAITS_INVOICE, charges.c.member == member).limit(1)))


def uninvoiced_of(tx: Transaction, member: str) -> list[ChargeTotal]:
    return _add_up(tx, charges.c.member == member)


def uninvoiced_through(tx: Transaction, last_day: date) -> list[ChargeTotal]:
    return _add_up(tx, charges.c.day <= last_day)


def put_on_invoice(
    tx: Transaction, invoice_id: int, member: str, kinds: Collection[ChargeKind], last_day: date
) -> None:
    covered = charges.c.member == member, charges.c.kind.in_(map(int, kinds)), charges.c.day <= last_day
    tx.execute(charges.update().where(_AWAITS_INVOICE, *covered).values(invoice_id=invoice_id))


def keep_off_invoices(tx: Transaction, charge_id: int) -> None:
    tx.execute(charges.update().where(charges.c.charge_id == charge_id).values(invoice_id=NEEDS_NO_INVOICE))


def _add_up(tx: Transaction, condition: ColumnElement[bool]) -> list[ChargeTotal]:
    """The database adds the small amounts, and counts each large one."""
    alike = charges.c.member, charges.c.kind, charges.c.item, charges.c.day, charges.c.cleared
    is_small = func.length(cast(charges.c.amount, Text)) <= _SMALL_DIGITS
    small = func.sum(case((is_small, cast(charges.c.amount, BigInteger)), else_=0)).label("small")
    large = case((~is_small, charges.c.amount)).label("large")
    query = select(*alike, large, small, func.count().label("charges")).where(_AWAITS_INVOICE, condition)
    amounts: Counter[tuple[str, ChargeKind, str, date, bool]] = Counter()
    counts = amounts.copy()
    for row in tx.rows(query.group_by(*alike, "large")):
        key = row.member, ChargeKind(row.kind), row.item, row.day, row.cleared
        amounts[key] += int(row.small) + int(row.large or 0) * row.charges
        counts[key] += row.charges
    return [ChargeTotal(*key, amount, counts[key]) for key, amount in amounts.items()]
