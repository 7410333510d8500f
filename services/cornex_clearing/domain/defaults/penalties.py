"""The penalty for a failed delivery or payment (NCC 16.7)."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from cornex_clearing.domain.defaults.default import Default, Measure, MeasureKind
from cornex_clearing.domain.defaults.steps import Fine, Step
from cornex_clearing.domain.obligations import Obligation
from cornex_core.commodities import DAYS_A_YEAR, THOUSANDTHS
from cornex_core.exact import rounded
from cornex_core.explanation import Explanation, Money, Quantity


@dataclass(frozen=True, slots=True)
class PenaltyTerms:
    """The terms of the penalty for a default: `ratio` and `rate` are K and R of the formula in NCC 16.7."""

    ratio: Fraction
    rate: Fraction

    def on(self, value: int | Fraction) -> int:
        """ROUND(VAL_OBL x C x K x R / 365; 2), where `value` is VAL_OBL x C."""
        return rounded(value * self.ratio * self.rate / DAYS_A_YEAR)


def fine_for_payment(default: Default, obligation: int, terms: PenaltyTerms) -> list[Step]:
    """On the whole Total Net Obligation, however little of it is missing."""
    formula = Explanation("penalty_formula.payment", obligation=Money(obligation), ratio=terms.ratio, rate=terms.rate)
    return _fine(default, terms.on(obligation), formula)


def fine_for_sales(default: Default, sales: Iterable[Obligation], price: int, terms: PenaltyTerms) -> list[Step]:
    """On each contract in full, at the settlement price, and only once."""
    if not (fresh := tuple(each for each in sales if not each.failed)):
        return []
    quantity = sum(each.size for each in fresh)
    formula = Explanation(
        "penalty_formula.delivery", quantity=Quantity(quantity), price=Money(price), ratio=terms.ratio, rate=terms.rate
    )
    return _fine(default, terms.on(Fraction(quantity * price, THOUSANDTHS)), formula, fresh)


def _fine(default: Default, amount: int, formula: Explanation, contracts: tuple[Obligation, ...] = ()) -> list[Step]:
    reference = Explanation("default_reference.penalty", default_id=default.default_id)
    return [Fine(amount, reference, contracts), Measure(MeasureKind.PENALTY, "NCC 16.7", formula, amount)]
