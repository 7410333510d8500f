"""The register of charges."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Text, case, cast, func, select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex_core.exact import money_text
from cornex_fees.store import charges
from cornex_runtime.commit.serialised import Parts, counted, headers
from cornex_runtime.commit.transaction import Transaction

NO_INVOICE = 0
NOT_INVOICED = charges.c.invoice_id.is_(None)
_SMALL_DIGITS = 10
_AS_CHARGE, _id_part = headers(ChargeRaised, "charge"), counted(api.Charge, "charge_id")
_AMOUNTS: Parts[int] = Parts(lambda kopecks: api.Charge(amount=money_text(kopecks)).SerializeToString())


class Alike(NamedTuple):
    member: str
    kind: api.ChargeKind.ValueType
    item: str
    day: date
    cleared: bool


def raise_charge(tx: Transaction, charge: api.Charge, kopecks: int, invoice_id: int | None = None) -> None:
    """Gives the charge its number and amount."""
    charge.ClearField("charge_id")
    charge.ClearField("amount")
    item = charge.note if charge.kind == api.CHARGE_KIND_MAKER_COMPENSATION else charge.contract
    alike = Alike(charge.member, charge.kind, item, date.fromisoformat(charge.day), bool(charge.account))
    charge.charge_id = raise_serialised(tx, charge.SerializeToString(), alike, kopecks, invoice_id)
    charge.amount = money_text(kopecks)


def raise_serialised(tx: Transaction, terms: bytes, alike: Alike, kopecks: int, invoice_id: int | None = None) -> int:
    """`terms` is a Charge without a number or an amount. Returns its number."""
    charge_id = tx.next_number("charge")
    record = _id_part(charge_id) + _AMOUNTS[kopecks] + terms
    tx.add(
        charges,
        charge_id=charge_id,
        member=alike.member,
        day=alike.day,
        amount=kopecks,
        record=record,
        kind=alike.kind,
        item=alike.item,
        cleared=alike.cleared,
        invoice_id=invoice_id if kopecks else NO_INVOICE,
    )
    tx.emit_serialised(ChargeRaised, _AS_CHARGE[len(record)] + record)
    return charge_id


def raise_sum(tx: Transaction, charge: api.Charge, kopecks: int) -> None:
    """For a charge that is no rate times a base."""
    charge.base, charge.rate, charge.quantity = money_text(kopecks), "1", 1
    raise_charge(tx, charge, kopecks)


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
