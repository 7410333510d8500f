"""Rates and fees that are far from those before them. Zero never is: it waives a fee, and is no misplaced point."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from cornex_core.explanation import Explanation, Money, Term
from cornex_core.unusual import PARAMETER_BOUND, effect_per_million, far_moves, move, needs_confirmation
from cornex_fees.domain.tariffs.tariff import FlatFee, RatedFee, Tariff, in_words

Figure = TypeVar("Figure", int, Decimal)


class _FarMove(NamedTuple):
    """A rate or fee that has moved unusually far, and what that would do, as a refusal tells them."""

    change: Explanation
    effect: Explanation


def check_usual(new: Tariff, latest_first: Sequence[Tariff]) -> None:
    """The refusal lists every far move, and tells the effect of the first."""
    far = [*_general_rates(new, latest_first), *_flat_fees(new, latest_first), *_new_rules(new, latest_first)]
    if far:
        raise needs_confirmation(far_moves(Term("The tariff"), tuple(each.change for each in far)), far[0].effect)


def _general_rates(new: Tariff, latest_first: Sequence[Tariff]) -> Iterator[_FarMove]:
    for fee, rate in new.rates.items():
        if old := _far_from(rate, (each.rates[fee] for each in latest_first)):
            yield _rate_move(fee, old, rate)


def _flat_fees(new: Tariff, latest_first: Sequence[Tariff]) -> Iterator[_FarMove]:
    for fee, amount in new.flat_fees.items():
        if old := _far_from(amount, (each.flat_fees[fee] for each in latest_first if _has_chosen(each, fee))):
            key = "tariff.pays_more" if amount > old else "tariff.pays_less"
            effect = Explanation(key, difference=Money(abs(amount - old)))
            yield _FarMove(move(Term(in_words(fee)), Money(old), Money(amount)), effect)


def _new_rules(new: Tariff, latest_first: Sequence[Tariff]) -> Iterator[_FarMove]:
    """A rule's rate is compared with what the same trades paid, or with the general rate if a rule waived that."""
    for rule in (each for each in new.rules if each not in latest_first[0].rules):
        for fee, rate in rule.rates.items():
            paid = (each.rate(fee, rule.market, rule.group, rule.side) or each.rates[fee] for each in latest_first)
            if old := _far_from(rate, paid):
                yield _rate_move(fee, old, rate)


def _has_chosen(tariff: Tariff, fee: FlatFee) -> bool:
    """A subscription that only covers the fixed fee is the least that there can be: the venue has yet to choose one."""
    return fee is not FlatFee.SUBSCRIPTION or tariff.flat_fees[fee] != tariff.flat_fees[FlatFee.FIXED]


def _far_from(new: Figure, latest_first: Iterable[Figure]) -> Figure | None:
    """The last figure that was not waived, if the new one is far from it."""
    old = next((each for each in latest_first if each), None)
    return old if old and new and PARAMETER_BOUND.is_passed(Fraction(old), Fraction(new)) else None


def _rate_move(fee: RatedFee, old: Decimal, new: Decimal) -> _FarMove:
    return _FarMove(move(Term(in_words(fee)), old, new), effect_per_million(Term("fee"), Fraction(old), Fraction(new)))
