"""Risk parameters that are far from the present ones, and what each change puts at stake."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.exact import money_text
from cornex_core.explanation import Explanation, Term
from cornex_core.exposures import Exposure, Exposures
from cornex_core.futures import FuturesContract
from cornex_core.unusual import PARAMETER_BOUND, at_stake, far_moves, move, needs_confirmation
from cornex_registry.domain.clearing_terms import ClearingTerms
from cornex_registry.domain.futures import FutureRisk
from cornex_registry.domain.risk_levels import concentration_limit_name, risk_rate_name


class _ParameterChange(NamedTuple):
    """One risk parameter's old and new value, to judge whether the move is unusual.

    `roubles` is about how much of members' margin, orders or charges turns on the change.

    A `label` tells the parameter in place of its `name`, where several have that name.
    """

    name: str
    old: Decimal
    new: Decimal
    roubles: Fraction
    is_share: bool = False
    label: Explanation | None = None

    @property
    def is_unusual(self) -> bool:
        """A share that rises from zero has nothing to be compared with, but above 1 it is likely a percentage."""
        old, new = Fraction(self.old), Fraction(self.new)
        return PARAMETER_BOUND.is_passed(old, new) or (self.is_share and not old and new > 1)


def check_usual_for_future(
    contract: FuturesContract, present: FutureRisk, new: FutureRisk, exposures: Exposures
) -> None:
    held = exposures.futures[contract.code]
    changes = [*_common_changes(present, new, held)]
    # Removing the cap or the floor takes a 0, which is no misplaced point.
    if present.deviation_index and new.deviation_index:
        range_value = held.value * Fraction(new.price_range)
        changes.append(_change("deviation index", present.deviation_index, new.deviation_index, range_value))
    if new.risk_floor:
        # A first floor is measured by the listing price, below which it changes little.
        first = min(contract.grid.decimal(contract.listing_price), new.risk_floor)
        point_value = contract.tick_value * contract.rate / contract.grid.tick
        margin_a_point = held.quantity * point_value * Fraction(new.risk_rates[0])
        old = first if present.risk_floor is None else present.risk_floor
        changes.append(_change("risk floor", old, new.risk_floor, margin_a_point))
    _check(contract.code, changes, held, exposures)


def check_usual_for_commodity(present: ClearingTerms, new: ClearingTerms, exposures: Exposures) -> None:
    held = exposures.commodities[new.commodity]
    shares = (
        ("swap rate", present.swap_rate, new.swap_rate),
        ("swap range", present.swap_range, new.swap_range),
        ("forced swap rate", present.forced_swap_rate, new.forced_swap_rate),
        ("penalty rate", present.penalty_rate, new.penalty_rate),
        ("forwarding penalty rate", present.forwarding_penalty_rate, new.forwarding_penalty_rate),
    )
    changes = [*_common_changes(present, new, held), *(_change(*each, held.value, is_share=True) for each in shares)]
    for days in sorted({each.from_days for each in (*present.interest_rates, *new.interest_rates)}):
        change = _change("interest rate", present.interest_rate(days), new.interest_rate(days), held.value, True)
        changes.append(change._replace(label=Explanation("parameter.interest_rate", days=days)))
    if new.forwarding_fee:  # At zero forwarding is not offered.
        old_fee, new_fee = (Decimal(money_text(each.forwarding_fee)) for each in (present, new))
        changes.append(_change("forwarding fee", old_fee, new_fee, held.quantity))
    _check(new.commodity, changes, held, exposures)


def _common_changes(
    present: FutureRisk | ClearingTerms, new: FutureRisk | ClearingTerms, held: Exposure
) -> Iterator[_ParameterChange]:
    yield _change("price range", present.price_range, new.price_range, held.value)
    for level, rates in enumerate(zip(present.risk_rates, new.risk_rates, strict=True), 1):
        yield _change(risk_rate_name(level), *rates, held.value)
    for level in (1, 2):
        # What lies between the old limit and the new one moves from one risk rate to the next.
        step = Fraction(new.risk_rates[level]) - Fraction(new.risk_rates[level - 1])
        old, asked = (Decimal(each.concentration_limits[level - 1]) for each in (present, new))
        yield _ParameterChange(concentration_limit_name(level), old, asked, step * held.value)


def _change(
    name: str, old: Decimal, new: Decimal, roubles_a_unit: Fraction, is_share: bool = False
) -> _ParameterChange:
    return _ParameterChange(name, old, new, abs(Fraction(new) - Fraction(old)) * roubles_a_unit, is_share)


def _check(code: str, changes: Iterable[_ParameterChange], held: Exposure, exposures: Exposures) -> None:
    """One confirmation accepts them all, so the refusal names them all."""
    if far := [each for each in changes if each.is_unusual]:
        moves = tuple(move(each.label or Term(each.name), each.old, each.new) for each in far)
        most = at_stake(max(each.roubles for each in far))
        effect = Explanation("registry_effect.risk", held=at_stake(held.value), at_stake=most)
        raise needs_confirmation(far_moves(code, moves), exposures.effect(effect), subject=far[0].name)
