"""Charges, between the API's message, which is also the stored form, and the rules' own type."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex.api.fees.v1 import fees_pb2 as api
from cornex_core.exact import KOPECKS_PER_ROUBLE, decimal_text, money_kopecks, money_text
from cornex_core.explanation import Explanation
from cornex_fees.domain.charges.charge import Charge, ChargeKind, Workings
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_sentences import sentence


def exact_kopecks(roubles: str) -> Fraction:
    """For a value that may hold a part of a kopeck."""
    return Fraction(roubles) * KOPECKS_PER_ROUBLE


def charge_record(charge_id: int, charge: Charge) -> api.Charge:
    workings, note = charge.workings or Workings(charge.amount), charge.note
    return api.Charge(
        charge_id=charge_id,
        kind=api.ChargeKind.ValueType(charge.kind),
        member=charge.member,
        account=charge.account or None,
        amount=money_text(charge.amount),
        base=decimal_text(Fraction(workings.base, KOPECKS_PER_ROUBLE), min_places=2),
        rate=format(workings.rate, "f"),
        quantity=workings.quantity,
        day=charge.day.isoformat(),
        agreement_id=charge.agreement_id,
        year=charge.year,
        fixed_fee=None if charge.fixed_fee is None else money_text(charge.fixed_fee),
        sanction_id=charge.sanction_id,
        reverses=charge.reverses,
        note=note if note and isinstance(note, str) else None,
        note_explanation=explanation_message(note) if isinstance(note, Explanation) else None,
        from_clearing=charge.from_clearing or None,
        client=charge.client or None,
    )


def charge_from(record: api.Charge) -> Charge:
    return Charge(
        kind=ChargeKind(record.kind),
        member=record.member,
        day=date.fromisoformat(record.day),
        amount=money_kopecks(record.amount),
        workings=Workings(exact_kopecks(record.base), Decimal(record.rate), record.quantity),
        account=record.account,
        note=explanation_from(record.note_explanation) if record.HasField("note_explanation") else record.note,
        agreement_id=record.agreement_id or None,
        year=record.year or None,
        fixed_fee=money_kopecks(record.fixed_fee) if record.fixed_fee else None,
        sanction_id=record.sanction_id or None,
        client=record.client,
        from_clearing=record.from_clearing,
        reverses=record.reverses or None,
    )


def with_note_told(record: api.Charge) -> api.Charge:
    """For a record that leaves the service: it gets the sentence for its explanation."""
    if record.HasField("note_explanation"):
        record.note = sentence(explanation_from(record.note_explanation))
    return record
