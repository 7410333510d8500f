"""What a futures contract's terms must satisfy."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import Protocol

from cornex_core.exact import check_count, parse_between
from cornex_core.futures import FuturesContract
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import concerning
from cornex_core.refusal_text import invalid
from cornex_core.text import check_code, parse_date

MAX_LIVE_CONTRACTS = 2000
MAX_CONCENTRATION_LIMIT = 10**12


class WrittenTerms(Protocol):
    code: str
    expiry: str
    first_trading_day: str
    tick: str
    tick_value: str
    listing_price: str
    price_range: str
    deviation_index: str
    negative_prices: bool
    listing_rate: str
    risk_floor: str

    @property
    def risk_rates(self) -> Sequence[str]: ...

    @property
    def concentration_limits(self) -> Sequence[int]: ...


def check_terms(terms: WrittenTerms, trading_day: date) -> FuturesContract:
    grid = PriceGrid(parse_between(terms.tick, "tick", "0.00000001", "1000000"))
    first_day = parse_date(terms.first_trading_day, "first trading day") if terms.first_trading_day else trading_day
    index = terms.deviation_index
    with concerning("listing price"):
        listing_price = grid.ticks(terms.listing_price)
    with concerning("risk floor"):
        risk_floor = grid.ticks(terms.risk_floor or "0")
    if terms.negative_prices and not risk_floor:
        risk_floor = _default_risk_floor(listing_price)
    contract = FuturesContract(
        code=check_code(terms.code, "contract code"),
        grid=grid,
        tick_value=parse_between(terms.tick_value, "tick value", "0.00001", "1000000"),
        listing_price=listing_price,
        price_range=parse_between(terms.price_range, "price range", "0.0001", "10"),
        risk_rates=check_risk_rates(terms.risk_rates),
        concentration_limits=_concentration_limits(terms.concentration_limits),
        first_trading_day=first_day,
        expiry=parse_date(terms.expiry, "expiry"),
        deviation_index=parse_between(index, "deviation index", "0.0001", "10") if index else None,
        negative_prices=terms.negative_prices,
        rate=Fraction(terms.listing_rate or 1),
        risk_floor=risk_floor,
    )
    if not trading_day <= first_day <= contract.expiry:
        raise invalid(
            "BAD_DATES",
            f"The contract would trade from {first_day} to {contract.expiry}; "
            f"these must be in order, and no earlier than the current trading day, {trading_day}.",
            subject="first trading day" if first_day < trading_day else "expiry",
        )
    if not contract.kopecks_per_tick:
        message = "Tick value / tick rounds to zero at five decimals; raise the tick value."
        raise invalid("OUT_OF_BOUNDS", message, subject="tick value")
    contract.check_bounds(contract.listing_price, "listing price")
    if not 0 <= contract.risk_floor <= contract.max_price:
        message = f"The risk floor is {terms.risk_floor}; it must be from 0 to {grid.text(contract.max_price)}."
        raise invalid("OUT_OF_BOUNDS", message, subject="risk floor")
    return contract


def _default_risk_floor(listing_price: int) -> int:
    """Without a floor, a price near zero would need no margin and could not move."""
    if not listing_price:
        message = "A contract listed at zero needs a risk floor above zero: the least price that margin is taken on."
        raise invalid("MISSING_FIELD", message, subject="risk floor")
    return abs(listing_price)


def check_risk_rates(written: Sequence[str]) -> tuple[Fraction, ...]:
    rates = tuple(parse_between(rate, f"risk rate {level}", "0.001", "1") for level, rate in enumerate(written, 1))
    if len(rates) != 3 or list(rates) != sorted(rates):
        message = f"The risk rates are {list(written)}; give three that do not fall."
        raise invalid("BAD_RISK_RATES", message, subject=f"risk rate {2 if rates[:1] > rates[1:2] else 3}")
    return rates


def _concentration_limits(written: Sequence[int]) -> tuple[int, ...]:
    limits = tuple(
        check_count(limit, f"concentration limit {at}", 0, MAX_CONCENTRATION_LIMIT)
        for at, limit in enumerate(written, 1)
    )
    if len(limits) != 2 or limits[0] > limits[1]:
        raise invalid("BAD_CONCENTRATION_LIMITS", f"The limits are {list(written)}; give two that do not fall.")
    return limits
