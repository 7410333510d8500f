"""What each account sold and bought in a pool, summed into the lines of its VAT invoices (NCC 24.1)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cornex_core.commodities import value_of
from cornex_core.exact import divide_rounded, rounded
from cornex_core.side import Side

_RATE_PRECISION = 10_000


class LikeObligations(NamedTuple):
    """A number of obligations in the pool with the same terms. `quantity` and `vat` are those of one, with signs."""

    member: str
    account: str
    goods: str
    price: int
    quantity: int
    vat: int
    is_termination: bool = False
    number: int = 1


@dataclass(frozen=True, slots=True)
class VatRates:
    """What is needed to tell the VAT rate of a contract.

    `today` is by goods. `ever_set` has every rate, and `exempt` the accounts that sell without VAT.
    """

    today: Mapping[str, Fraction]
    ever_set: Collection[Fraction] = ()
    exempt: Collection[str] = ()

    def of_contract(self, each: LikeObligations, side: Side) -> Fraction | None:
        """A contract keeps the VAT that it was made with, even if that rate was replaced before its day.

        None is for a sale without VAT (11.11).
        """
        value, vat, todays = value_of(abs(each.quantity), each.price), abs(each.vat), self.today[each.goods]
        if side is Side.SELL and not vat and (rounded(value * todays) or each.account in self.exempt):
            return None
        for rate in (todays, *self.ever_set):
            if abs(value * rate.numerator - vat * rate.denominator) <= rate.denominator:
                return rate
        return Fraction(divide_rounded(vat * _RATE_PRECISION, value or 1), _RATE_PRECISION)


@dataclass(slots=True)
class InvoiceLine:
    """Goods at one price and VAT rate. `contracts_vat` is the sum of what was rounded for each contract by itself."""

    goods: str
    price: int
    vat_rate: Fraction | None
    quantity: int = 0
    value: int = 0
    contracts_vat: int = 0

    @property
    def vat(self) -> int:
        """Rounded once, for the whole line."""
        rate = self.vat_rate
        return divide_rounded(self.value * rate.numerator, rate.denominator) if rate else 0


class InvoiceParty(NamedTuple):
    member: str
    account: str
    side: Side


class Invoice(NamedTuple):
    """`vat_difference` is what the account gets back, or below zero owes, once its VAT is that of these lines."""

    lines: list[InvoiceLine]
    vat_difference: int


class InvoiceSums:
    """The lines of a pool's VAT invoices, for each party. Obligations may be added in any order and any parts."""

    def __init__(self) -> None:
        self._lines: dict[InvoiceParty, dict[tuple[str, int, Fraction | None], InvoiceLine]] = defaultdict(dict)

    def add(self, each: LikeObligations, rates: VatRates) -> InvoiceParty:
        """A termination is taken off the line of what it undoes. Returns the party whose invoice it changes."""
        times = -each.number if each.is_termination else each.number
        party = InvoiceParty(each.member, each.account, Side.BUY if each.quantity * times > 0 else Side.SELL)
        terms = each.goods, each.price, rates.of_contract(each, party.side)
        line = self._lines[party].setdefault(terms, InvoiceLine(*terms))
        line.quantity += abs(each.quantity) * times
        line.value += value_of(abs(each.quantity), each.price) * times
        line.contracts_vat += abs(each.vat) * times
        return party

    def invoice(self, party: InvoiceParty) -> Invoice:
        """A line that is all undone is left out."""
        lines = sorted(self._lines[party].values(), key=_exempt_first)
        difference = sum(line.contracts_vat - line.vat for line in lines) * party.side
        return Invoice([line for line in lines if line.quantity or line.value], difference)


def _exempt_first(line: InvoiceLine) -> tuple[str, int, bool, Fraction | int]:
    return line.goods, line.price, line.vat_rate is not None, line.vat_rate or 0
