"""The register of charges."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Text, case, cast, func, select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_core.exact import money_text
from cornex_fees.store import charges
from cornex_runtime.serialised import nesting
from cornex_runtime.transaction import Transaction

NO_INVOICE = 0
NOT_INVOICED = charges.c.invoice_id.is_(None)
_SMALL_DIGITS = 10
_as_charge = nesting(ChargeRaised, "charge")


def raise_charge(tx: Transaction, charge: api.Charge, kopecks: int, invoice_id: int | None = None) -> None:
    """Gives the charge its number and amount."""
    charge.charge_id = tx.next_number("charge")
    charge.amount = money_text(kopecks)
    record = charge.SerializeToString()
    tx.add(
        charges,
        charge_id=charge.charge_id,
        member=charge.member,
        day=date.fromisoformat(charge.day),
        amount=kopecks,
        record=record,
        kind=charge.kind,
        item=charge.note if charge.kind == api.CHARGE_KIND_MAKER_COMPENSATION else charge.contract,
        cleared=bool(charge.account),
        invoice_id=invoice_id if kopecks else NO_INVOICE,
    )
    tx.emit_serialised(ChargeRaised, _as_charge(record))


def raise_sum(tx: Transaction, charge: api.Charge, kopecks: int) -> None:
    """For a charge that is no rate times a base."""
    charge.base, charge.rate, charge.quantity = money_text(kopecks), "1", 1
    raise_charge(tx, charge, kopecks)


class Alike(NamedTuple):
    member: str
    kind: api.ChargeKind.ValueType
    item: str
    day: date
    cleared: bool


def add_up(tx: Transaction, *conditions: ColumnElement[bool]) -> tuple[Counter[Alike], Counter[Alike]]:
    """The charges' sums, and how many there are. SQLite adds in 64 bits, so it is given only the small amounts."""
    columns, amount = [charges.c[name] for name in Alike._fields], charges.c.amount
    is_small = func.length(cast(amount, Text)) <= _SMALL_DIGITS
    small = func.sum(case((is_small, cast(amount, BigInteger)), else_=0)).label("small")
    large = case((~is_small, amount)).label("large")
    query = select(*columns, large, small, func.count().label("charges")).where(*conditions)
    sums: Counter[Alike] = Counter()
    counts: Counter[Alike] = Counter()
    for row in tx.rows(query.group_by(*columns, "large")):
        alike = Alike(row.member, row.kind, row.item, row.day, row.cleared)
        sums[alike] += int(row.small) + int(row.large or 0) * row.charges
        counts[alike] += row.charges
    return sums, counts
