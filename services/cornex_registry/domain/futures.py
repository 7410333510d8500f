"""What the terms of a futures contract must satisfy, at its listing and when its risk parameters change."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil

from cornex_core.exact import check_count, out_of_bounds
from cornex_core.explanation import Money
from cornex_core.figures import check_between, ticks_of
from cornex_core.futures import MAX_CONTRACT_VALUE_KOPECKS, FuturesContract
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import concerning, invalid, unknown
from cornex_core.text import check_code
from cornex_registry.domain.listings import Listings
from cornex_registry.domain.risk_levels import check_concentration_limits, check_risk_rates, concentration_limit_name

MAX_CONCENTRATION_LIMIT = 10**12


@dataclass(frozen=True)
class FutureRisk:
    """A future's risk parameters, which are the only terms of it that may change.

    `deviation_index` caps the move of a settlement price, and `risk_floor` is the least price that margin is taken on.
    """

    price_range: Decimal
    risk_rates: tuple[Decimal, ...]
    concentration_limits: tuple[int, ...]
    deviation_index: Decimal | None = None
    risk_floor: Decimal | None = None


@dataclass(frozen=True)
class FutureTerms:
    """The terms with which a future is to be listed.

    `listing_rate` is what the currency of the tick value is worth in roubles.
    """

    code: str
    underlying: str
    tick: Decimal
    tick_value: Decimal
    listing_price: Decimal
    first_trading_day: date
    expiry: date
    risk: FutureRisk
    negative_prices: bool = False
    listing_rate: Decimal = Decimal(1)


def new_future(asked: FutureTerms, listings: Listings, trading_day: date) -> FutureTerms:
    """The terms as they are published."""
    grid = PriceGrid(Fraction(check_between(asked.tick, "tick", "0.00000001", "1000000")))
    with concerning("listing price"):
        listing_price = ticks_of(asked.listing_price, grid)
    contract = FuturesContract(
        code=check_code(asked.code, "contract code"),
        grid=grid,
        tick_value=Fraction(check_between(asked.tick_value, "tick value", "0.00001", "1000000")),
        listing_price=listing_price,
        price_range=Fraction(asked.risk.price_range),
        risk_rates=tuple(map(Fraction, asked.risk.risk_rates)),
        concentration_limits=asked.risk.concentration_limits,
        first_trading_day=asked.first_trading_day,
        expiry=asked.expiry,
        negative_prices=asked.negative_prices,
        rate=Fraction(asked.listing_rate),
    )
    _check_life(contract, trading_day)
    if not contract.kopecks_per_tick:
        raise invalid("OUT_OF_BOUNDS.worthless_tick", subject="tick value")
    if not contract.max_price:
        raise invalid("OUT_OF_BOUNDS.priceless_tick", subject="tick value", most=Money(MAX_CONTRACT_VALUE_KOPECKS))
    contract.check_bounds(listing_price, "listing price")
    risk = checked_risk(asked.risk, contract)
    listings.check_future_code_is_free(asked.code)
    if asked.underlying not in listings.commodities:
        raise unknown("commodity", asked.underlying)
    return replace(asked, listing_price=grid.decimal(listing_price), risk=risk)


def _check_life(contract: FuturesContract, trading_day: date) -> None:
    first_day, expiry = contract.first_trading_day, contract.expiry
    if not trading_day <= first_day <= expiry:
        subject = "first trading day" if first_day < trading_day else "expiry"
        raise invalid("BAD_DATES.future", subject=subject, first_day=first_day, expiry=expiry, trading_day=trading_day)


def checked_risk(risk: FutureRisk, contract: FuturesContract) -> FutureRisk:
    """The parameters as they are published. A default floor is written out, so that all read the one that counts."""
    with concerning("risk floor"):
        floor = ticks_of(risk.risk_floor or Decimal(0), contract.grid)
    if contract.negative_prices and not floor:
        floor = _default_risk_floor(contract)
    check_between(risk.price_range, "price range", "0.0001", "10")
    check_risk_rates(risk.risk_rates)
    for level, limit in enumerate(risk.concentration_limits, 1):
        check_count(limit, concentration_limit_name(level), 0, MAX_CONCENTRATION_LIMIT)
    check_concentration_limits(risk.concentration_limits)
    if risk.deviation_index is not None:
        check_between(risk.deviation_index, "deviation index", "0.0001", "10")
    if risk.risk_floor and not 0 <= floor <= contract.max_price:
        raise out_of_bounds("risk floor", risk.risk_floor, Decimal(0), contract.grid.decimal(contract.max_price))
    return replace(risk, risk_floor=contract.grid.decimal(floor)) if contract.negative_prices else risk


def _default_risk_floor(contract: FuturesContract) -> int:
    """Without a floor, a price near zero would need no margin and could not move."""
    if not contract.listing_price:
        raise invalid("MISSING_FIELD.risk_floor", subject="risk floor")
    return abs(contract.listing_price)


def missing_risk_floor(contract: FuturesContract) -> Decimal | None:
    """The floor for a stored contract that may go negative and has none.

    One that was listed at zero gets the least price at which its range is a whole tick.
    """
    if not contract.negative_prices or contract.risk_floor:
        return None
    return contract.grid.decimal(abs(contract.listing_price) or ceil(1 / contract.price_range))


def whole_contracts(limit: Decimal, name: str) -> int:
    """A future's concentration limit, from a column that also holds quantities of goods."""
    if check_between(limit, name, "0", str(MAX_CONCENTRATION_LIMIT)) != int(limit):
        raise invalid("BAD_QUANTITY.part_of_a_contract", subject=name, limit=limit)
    return int(limit)
