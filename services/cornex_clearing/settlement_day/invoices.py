"""Tells what each account sold and bought in a pool, for the VAT invoices (NCC 24.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex.api.clearing.v1.events_pb2 import GoodsDelivered
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.settlement_day.invoice_lines import VatRates, invoice
from cornex_clearing.obligations.queries import pooled_obligations
from cornex_clearing.settlement_day.records import line_message
from cornex_reference.conversions import WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

LINES_AN_EVENT = 500


@dataclass
class Invoices:
    _directory: Directory
    _accounts: AccountRegister

    def announce(self, tx: Transaction, today: date) -> Mapping[str, int]:
        """Call it just before the pool is settled. Returns what the lines' rounding of VAT gives each account."""
        pooled, cleared = pooled_obligations(tx, today), self._directory.cleared
        rates = VatRates(
            today={goods: cleared.vat_rate(goods, today) for goods in {each.goods for each in pooled}},
            ever_set=[Fraction(each.rate) for each in cleared.vat_rates.values()],
            exempt={code for code, account in self._accounts.by_code.items() if account.vat_exempt},
        )
        invoicing = invoice(pooled, rates)
        for (member, account, side), lines in invoicing.lines.items():
            for first in range(0, len(lines), LINES_AN_EVENT):
                these = map(line_message, lines[first : first + LINES_AN_EVENT])
                tx.emit(
                    GoodsDelivered(
                        member=member, account=account, date=today.isoformat(), side=WIRE_SIDES[side], lines=these
                    )
                )
        return invoicing.vat_differences
