"""What each account sold and bought in a pool, summed into the lines of its VAT invoices (NCC 24.1)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from cornex_core.commodities import value_of
from cornex_core.exact import rounded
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
        fitting = (rate for rate in (todays, *self.ever_set) if abs(value * rate - vat) <= 1)
        return next(fitting, Fraction(rounded(Fraction(vat * _RATE_PRECISION, value or 1)), _RATE_PRECISION))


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
        return rounded(self.value * (self.vat_rate or Fraction(0)))


class InvoiceParty(NamedTuple):
    member: str
    account: str
    side: Side


@dataclass(frozen=True, slots=True)
class Invoicing:
    """The lines of a pool's VAT invoices, for each party.

    `vat_differences` is what each account gets back, or below zero owes, once its VAT is that of its lines.
    """

    lines: Mapping[InvoiceParty, list[InvoiceLine]]
    vat_differences: Mapping[str, int]


def invoice(obligations: Iterable[LikeObligations], rates: VatRates) -> Invoicing:
    """A termination is taken off the line of what it undoes, and a line that is all undone is left out."""
    sums: dict[InvoiceParty, dict[tuple[str, int, Fraction | None], InvoiceLine]] = defaultdict(dict)
    for each in obligations:
        times = -each.number if each.is_termination else each.number
        side = Side.BUY if each.quantity * times > 0 else Side.SELL
        terms = each.goods, each.price, rates.of_contract(each, side)
        line = sums[InvoiceParty(each.member, each.account, side)].setdefault(terms, InvoiceLine(*terms))
        line.quantity += abs(each.quantity) * times
        line.value += value_of(abs(each.quantity), each.price) * times
        line.contracts_vat += abs(each.vat) * times
    lines: dict[InvoiceParty, list[InvoiceLine]] = {}
    differences: Counter[str] = Counter()
    for party in sorted(sums):
        of_party = sorted(sums[party].values(), key=_exempt_first)
        differences[party.account] += sum(line.contracts_vat - line.vat for line in of_party) * party.side
        lines[party] = [line for line in of_party if line.quantity or line.value]
    return Invoicing(lines, differences)


def _exempt_first(line: InvoiceLine) -> tuple[str, int, bool, Fraction]:
    return line.goods, line.price, line.vat_rate is not None, line.vat_rate or Fraction(0)
