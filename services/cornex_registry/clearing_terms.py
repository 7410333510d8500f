"""The terms on which a commodity's forwards and swaps are cleared."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex_core.commodities import MAX_PRICE_ROUBLES, RATE_GRID, parse_quantity, quantity_text
from cornex_core.exact import check_count, money_text, parse_between, parse_roubles
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import concerning
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import required
from cornex_registry.domain.contract_terms import check_risk_rates
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import changed

MAX_TERM_RATES = 20
_DEFAULTS = api.ClearingTerms(
    tick="0.01",
    swap_rate="0.15",
    swap_range="0.15",
    forced_swap_rate="0.25",
    penalty_rate="0.25",
    forwarding_fee="0.00",
    forwarding_penalty_rate="0.001",
)
_NEEDED = ("lot", "listing_price", "vat_class", "price_range", "risk_rates", "concentration_limits")
# Open orders and contracts are counted in these.
_FIXED = ("lot", "tick", "listing_price")
_RATE_BOUNDS = {
    "price_range": ("0.0001", "0.9"),
    "swap_rate": ("0", "1"),
    "swap_range": ("0.0001", "0.5"),
    "forced_swap_rate": ("0", "10"),
    "penalty_rate": ("0", "10"),
    "forwarding_penalty_rate": ("0", "1"),
}


def new_terms(present: api.ClearingTerms | None, request: api.SetClearingTermsRequest) -> api.ClearingTerms:
    terms = changed(present or _DEFAULTS, **stated_fields(request))
    if missing := [name.replace("_", " ") for name in _NEEDED if not getattr(terms, name)]:
        raise invalid("MISSING_FIELD", f"The terms of {terms.commodity} need: {', '.join(missing)}.")
    check_vat_class(terms.vat_class)
    for name, bounds in _RATE_BOUNDS.items():
        parse_between(getattr(terms, name), name.replace("_", " "), *bounds)
    check_risk_rates(terms.risk_rates)
    _check_interest_rates(terms.interest_rates)
    terms.lot = quantity_text(parse_quantity(terms.lot, "lot", most="1000000"))
    terms.concentration_limits[:] = _concentration_limits(terms.concentration_limits)
    for name, least in (("tick", "0.01"), ("listing_price", "0.01"), ("forwarding_fee", "0")):
        kopecks = parse_roubles(getattr(terms, name), name.replace("_", " "), least, MAX_PRICE_ROUBLES)
        setattr(terms, name, money_text(kopecks))
    PriceGrid(Fraction(terms.tick)).ticks(terms.listing_price)
    for name in ("swap_rate", "swap_range"):
        with concerning(name):
            RATE_GRID.ticks(getattr(terms, name))
    for name in _FIXED if present else ():
        if getattr(terms, name) != getattr(present, name):
            hint = "; use SetCommodityPrice" if name == "listing_price" else ""
            message = f"The {name.replace('_', ' ')} of {terms.commodity} is fixed at {getattr(present, name)}{hint}."
            raise against_rules("TERM_IS_FIXED", message)
    return terms


def check_vat_class(vat_class: Any) -> None:
    if not vat_class or vat_class not in api.VatClass.values():
        raise invalid("BAD_VAT_CLASS", "The VAT class must be grain or standard.")


def _concentration_limits(written: Sequence[str]) -> list[str]:
    limits = [parse_quantity(limit, f"concentration limit {at}", least="0") for at, limit in enumerate(written, 1)]
    if len(limits) != 2 or limits[0] > limits[1]:
        raise invalid("BAD_CONCENTRATION_LIMITS", f"The limits are {list(written)}; give two that do not fall.")
    return [quantity_text(limit) for limit in limits]


def _check_interest_rates(rates: Sequence[api.TermRate]) -> None:
    check_count(len(rates), "number of interest rates", 0, MAX_TERM_RATES)
    for each in rates:
        parse_between(required(each.rate, "interest rate"), "interest rate", "0", "10")
    days = [each.from_days for each in rates]
    if days and (days[0] or days != sorted(set(days))):
        raise invalid("BAD_INTEREST_RATES", f"The terms are {days} days; they must start at 0 and rise.")
