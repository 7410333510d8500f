"""The terms on which a commodity's forwards and swaps are cleared."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.commodities import RATE_GRID, parse_quantity, quantity_text
from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count, money_text
from cornex_core.explanation import Money, Quantity, Term
from cornex_core.figures import check_between, figure_text, ticks_of
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import against_rules, concerning, invalid
from cornex_registry.domain.risk_levels import check_concentration_limits, check_risk_rates, concentration_limit_name

MAX_INTEREST_RATES = 20


class InterestRate(NamedTuple):
    """The rate for a term of at least so many days."""

    from_days: int
    rate: Decimal


@dataclass(frozen=True)
class ClearingTerms:
    """The lot, price steps, risk rates and fees with which one commodity's forwards and swaps are cleared.

    `lot` is in thousandths of a unit. `tick`, `listing_price` and `forwarding_fee` are in kopecks for a unit.
    """

    commodity: str
    lot: int
    tick: int
    listing_price: int
    price_range: Decimal
    risk_rates: tuple[Decimal, ...]
    concentration_limits: tuple[Decimal, ...]
    interest_rates: tuple[InterestRate, ...]
    swap_rate: Decimal
    swap_range: Decimal
    forced_swap_rate: Decimal
    penalty_rate: Decimal
    forwarding_fee: int
    forwarding_penalty_rate: Decimal

    def interest_rate(self, days: int) -> Decimal:
        return next((each.rate for each in reversed(self.interest_rates) if each.from_days <= days), Decimal(0))


def checked_terms(asked: ClearingTerms, present: ClearingTerms | None) -> ClearingTerms:
    """The terms as they are published."""
    check_between(asked.price_range, "price range", "0.0001", "0.9")
    check_between(asked.swap_rate, "swap rate", "0", "1")
    check_between(asked.swap_range, "swap range", "0.0001", "0.5")
    check_between(asked.forced_swap_rate, "forced swap rate", "0", "10")
    check_between(asked.penalty_rate, "penalty rate", "0", "10")
    check_between(asked.forwarding_penalty_rate, "forwarding penalty rate", "0", "1")
    check_risk_rates(asked.risk_rates)
    _check_interest_rates(asked.interest_rates)
    limits = tuple(_as_quantity(limit, level) for level, limit in enumerate(asked.concentration_limits, 1))
    check_concentration_limits(asked.concentration_limits)
    PriceGrid(Fraction(asked.tick, KOPECKS_PER_ROUBLE)).ticks(money_text(asked.listing_price))
    for name, rate in (("swap_rate", asked.swap_rate), ("swap_range", asked.swap_range)):
        with concerning(name):
            ticks_of(rate, RATE_GRID)
    if present:
        _check_units_stay(present, asked)
    return replace(asked, concentration_limits=limits)


def _as_quantity(limit: Decimal, level: int) -> Decimal:
    """With the three decimals that every quantity is published with."""
    return Decimal(quantity_text(parse_quantity(figure_text(limit), concentration_limit_name(level), least="0")))


def _check_interest_rates(rates: tuple[InterestRate, ...]) -> None:
    check_count(len(rates), "number of interest rates", 0, MAX_INTEREST_RATES)
    for each in rates:
        check_between(each.rate, "interest rate", "0", "10")
    days = [each.from_days for each in rates]
    if days and (days[0] or days != sorted(set(days))):
        raise invalid("BAD_INTEREST_RATES", days=tuple(days))


def _check_units_stay(present: ClearingTerms, asked: ClearingTerms) -> None:
    """Open orders and contracts are counted in these."""
    commodity = present.commodity
    if asked.lot != present.lot:
        raise against_rules("TERM_IS_FIXED", name=Term("lot"), commodity=commodity, value=Quantity(present.lot))
    if asked.tick != present.tick:
        raise against_rules("TERM_IS_FIXED", name=Term("tick"), commodity=commodity, value=Money(present.tick))
    if asked.listing_price != present.listing_price:
        raise against_rules("TERM_IS_FIXED.listing_price", commodity=commodity, value=Money(present.listing_price))
