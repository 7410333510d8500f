"""Tells what each account sold and bought in a pool, for the VAT invoices (NCC 24.1).

A pool can have hundreds of thousands of obligations, so they are summed in slices before it is settled. That is safe
because those slices change nothing but a draft in memory. The pool's own commit adds the obligations that have come
since; and the draft starts again if one has ended, if a VAT rate or an exemption has changed, or after a crash.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from cornex.api.clearing.v1.events_pb2 import GoodsDelivered
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.settlement_day.invoice_lines import InvoiceParty, InvoiceSums, VatRates
from cornex_clearing.domain.settlement_day.slices import Slice
from cornex_clearing.obligations.endings import end_of_batch, finish_ending
from cornex_clearing.obligations.queries import pooled_obligations
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.settlement_day.records import line_message
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

LINES_AN_EVENT = 500
_OBLIGATION_COST, _LINE_COST = 6, 8


class _Premises(NamedTuple):
    """What a draft holds good for."""

    today: date
    last_ending: int
    rates_ever_set: list[Fraction]
    exempt: set[str]


class _Written(NamedTuple):
    events: list[bytes]
    vat_difference: int


@dataclass
class InvoiceDraft:
    """The invoices for the obligations up to `last_number`. `rates` are today's, for the goods met so far."""

    premises: _Premises
    last_number: int = 0
    rates: dict[str, Fraction] = field(default_factory=dict)
    sums: InvoiceSums = field(default_factory=InvoiceSums)
    unwritten: set[InvoiceParty] = field(default_factory=set)
    written: dict[InvoiceParty, _Written] = field(default_factory=dict)


@dataclass
class Invoices:
    _directory: Directory
    _accounts: AccountRegister
    _obligations: Obligations
    _draft: Kept[InvoiceDraft | None]

    def prepare(self, tx: Transaction, today: date, work: Slice) -> None:
        """One slice of the draft. It is ready once the slice is left with no more to do."""
        draft, dates = self._valid_draft(tx, today), self._obligations.dates_due(today)
        rows = work.room_for(_OBLIGATION_COST)
        last = end_of_batch(tx, dates, draft.last_number, rows)
        work.spend(self._add(tx, draft, dates, last) * _OBLIGATION_COST)
        while last is None and draft.unwritten and not work.has_more:
            work.spend(_write(draft, draft.unwritten.pop()) * _LINE_COST)
            work.has_more = work.is_spent
        work.has_more = work.has_more or last is not None

    def announce(self, tx: Transaction, today: date) -> Mapping[str, int]:
        """Call it just before the pool is settled. Returns what the lines' rounding of VAT gives each account."""
        draft = self._valid_draft(tx, today)
        self._add(tx, draft, self._obligations.dates_due(today), None)
        for party in draft.unwritten:
            _write(draft, party)
        differences: Counter[str] = Counter()
        for party, (events, difference) in sorted(draft.written.items()):
            differences[party.account] += difference
            for event in events:
                tx.emit_serialised(GoodsDelivered, event)
        self._draft.state = None
        return differences

    def _valid_draft(self, tx: Transaction, today: date) -> InvoiceDraft:
        finish_ending(tx)
        cleared, draft = self._directory.cleared, self._draft.state
        premises = _Premises(
            today,
            self._obligations.last_ending,
            rates_ever_set=[Fraction(each.rate) for each in cleared.vat_rates.values()],
            exempt={code for code, account in self._accounts.by_code.items() if account.vat_exempt},
        )
        if not (
            draft
            and draft.premises == premises
            and all(cleared.vat_rate(goods, today) == rate for goods, rate in draft.rates.items())
        ):
            self._draft.state = draft = InvoiceDraft(premises)
        return draft

    def _add(self, tx: Transaction, draft: InvoiceDraft, dates: list[date], last: int | None) -> int:
        """The obligations up to the `last` number, or all. Returns how many there were."""
        last = self._obligations.last_number(tx) if last is None else last
        pooled, premises = pooled_obligations(tx, dates, draft.last_number, last), draft.premises
        for goods in {each.goods for each in pooled} - draft.rates.keys():
            draft.rates[goods] = self._directory.cleared.vat_rate(goods, premises.today)
        rates = VatRates(draft.rates, premises.rates_ever_set, premises.exempt)
        draft.unwritten.update([draft.sums.add(each, rates) for each in pooled])
        draft.last_number = last
        return sum(each.number for each in pooled)


def _write(draft: InvoiceDraft, party: InvoiceParty) -> int:
    """Returns the number of lines."""
    (lines, difference), (member, account, side) = draft.sums.invoice(party), party
    events = [
        GoodsDelivered(
            member=member,
            account=account,
            date=draft.premises.today.isoformat(),
            side=WIRE_SIDES[side],
            lines=map(line_message, lines[first : first + LINES_AN_EVENT]),
        ).SerializeToString()
        for first in range(0, len(lines), LINES_AN_EVENT)
    ]
    draft.written[party] = _Written(events, difference)
    return len(lines)
