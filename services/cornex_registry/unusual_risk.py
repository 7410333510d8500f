"""Risk parameters that are far from the present ones, and what each change puts at stake."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from cornex.api.registry.v1.commodities_pb2 import ClearingTerms
from cornex.api.registry.v1.registry_pb2 import Contract
from cornex_core.unusual import PARAMETER_BOUND, needs_confirmation
from cornex_reference.old_exposures import Exposure, Exposures, roubles_text

_COMMODITY_RATES = ("swap_rate", "swap_range", "forced_swap_rate", "penalty_rate", "forwarding_penalty_rate")


class Change(NamedTuple):
    """`roubles` is about how much of members' margin, orders or charges turns on the change."""

    name: str
    old: str
    new: str
    roubles: Fraction
    is_share: bool = False

    @property
    def is_unusual(self) -> bool:
        """A share that rises from zero has nothing to be compared with, but above 1 it is likely a percentage."""
        old, new = Fraction(self.old), Fraction(self.new)
        return PARAMETER_BOUND.is_passed(old, new) or (self.is_share and not old and new > 1)


def check_usual_for_future(present: Contract, new: Contract, exposures: Exposures) -> None:
    held = exposures.futures[new.code]
    changes = [*_common_changes(present, new, held)]
    # Removing the cap or the floor takes a 0, which is no misplaced point.
    if present.deviation_index and new.deviation_index:
        range_value = held.value * Fraction(new.price_range)
        changes.append(_change("deviation index", present.deviation_index, new.deviation_index, range_value))
    # A first floor is measured by the listing price, below which it changes little.
    old_floor = present.risk_floor or min(present.listing_price, new.risk_floor or "0", key=Fraction)
    if new.risk_floor:
        point_value = Fraction(new.tick_value) * Fraction(new.listing_rate or 1) / Fraction(new.tick)
        margin_a_point = held.quantity * point_value * Fraction(new.risk_rates[0])
        changes.append(_change("risk floor", old_floor, new.risk_floor, margin_a_point))
    _check(new.code, changes, held, exposures)


def check_usual_for_commodity(present: ClearingTerms, new: ClearingTerms, exposures: Exposures) -> None:
    held = exposures.commodities[new.commodity]
    changes = [*_common_changes(present, new, held)]
    for name in _COMMODITY_RATES:
        changes.append(
            _change(name.replace("_", " "), getattr(present, name), getattr(new, name), held.value, is_share=True)
        )
    for days in sorted({each.from_days for each in (*present.interest_rates, *new.interest_rates)}):
        rates = _interest_rate(present, days), _interest_rate(new, days)
        changes.append(_change(f"interest rate after {days} days", *rates, held.value, is_share=True))
    if Fraction(new.forwarding_fee):  # At zero forwarding is not offered.
        changes.append(_change("forwarding fee", present.forwarding_fee, new.forwarding_fee, held.quantity))
    _check(new.commodity, changes, held, exposures)


def _common_changes(
    present: Contract | ClearingTerms, new: Contract | ClearingTerms, held: Exposure
) -> Iterator[Change]:
    yield _change("price range", present.price_range, new.price_range, held.value)
    for level, rates in enumerate(zip(present.risk_rates, new.risk_rates, strict=True), 1):
        yield _change(f"risk rate {level}", *rates, held.value)
    for level in (1, 2):
        # What lies between the old limit and the new one moves from one risk rate to the next.
        step = Fraction(new.risk_rates[level]) - Fraction(new.risk_rates[level - 1])
        old, asked = (str(each.concentration_limits[level - 1]) for each in (present, new))
        yield Change(f"concentration limit {level}", old, asked, step * held.value)


def _change(name: str, old: str, new: str, roubles_a_unit: Fraction, is_share: bool = False) -> Change:
    return Change(name, old, new, abs(Fraction(new) - Fraction(old)) * roubles_a_unit, is_share)


def _interest_rate(terms: ClearingTerms, days: int) -> str:
    return next((each.rate for each in reversed(terms.interest_rates) if each.from_days <= days), "0")


def _check(code: str, changes: Iterable[Change], held: Exposure, exposures: Exposures) -> None:
    """One confirmation accepts them all, so the refusal names them all."""
    if far := [each for each in changes if each.is_unusual]:
        moves = ", ".join(f"{each.name} from {each.old} to {each.new}" for each in far)
        at_stake = roubles_text(max(each.roubles for each in far))
        raise needs_confirmation(
            f"{code} would change by {PARAMETER_BOUND.words}: {moves}",
            exposures.effect(f"Members hold {roubles_text(held.value)} of it, and about {at_stake} turns on this"),
            subject=far[0].name,
        )
