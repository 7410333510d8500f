"""Options' settlement prices: at their listing (5), and at each clearing of their future (11)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from cornex_core.figures import check_between, ticks_of
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import invalid
from cornex_core.timetable import Schedule
from cornex_settlement.domain.options.formula import Strike, option_price, volatility
from cornex_settlement.domain.options.series import MAX_PRICE, Series
from cornex_settlement.domain.prices import Occasion, Price
from cornex_settlement.domain.register import PriceRegister


class Right(Enum):
    CALL = auto()
    PUT = auto()


class Option(NamedTuple):
    """A call or a put at one strike. The strike is in the future's ticks."""

    right: Right
    strike: int


class ListingQuote(NamedTuple):
    """A first price that the exchange sets. `right` is None if the request names neither."""

    right: Right | None
    strike: Decimal
    price: Decimal


class Underlying(NamedTuple):
    """The future's price that its options are priced from, and when it was fixed."""

    price: Decimal
    trading_day: date
    occasion: Occasion
    fixed_at: datetime

    @classmethod
    def at_clearing(cls, price: Price) -> "Underlying":
        return cls(price.value, price.trading_day, price.occasion, price.fixed_at)

    @classmethod
    def at_listing(cls, register: PriceRegister, series: Series) -> "Underlying":
        latest = register.state.previous_of(register.listings.future(series.future.code)).latest
        day = max(register.trading_day, series.future.first_trading_day)
        return cls(series.future.grid.decimal(latest), day, Occasion.LISTING, register.now)


@dataclass(frozen=True)
class OptionPrice:
    """An option's settlement price, in the series' ticks, with all that gave it."""

    option: Option
    ticks: int
    underlying: Underlying
    volatility: Fraction
    seconds_left: int

    @property
    def clause(self) -> str:
        return "5" if self.underlying.occasion is Occasion.LISTING else "11"


def listing_prices(series: Series, quotes: Iterable[ListingQuote]) -> dict[Option, int]:
    """In the series' ticks."""
    prices: dict[Option, int] = {}
    for quote in quotes:
        strike = ticks_of(quote.strike, series.future.grid)
        if not quote.right or strike not in series.strikes:
            raise invalid("BAD_OPTION.unlisted_quote", strike=quote.strike)
        if (option := Option(quote.right, strike)) in prices:
            raise invalid("BAD_OPTION.repeated_quote", strike=quote.strike)
        prices[option] = ticks_of(check_between(quote.price, "listing price", "0", MAX_PRICE), PriceGrid(series.tick))
    return prices


def price_options(
    series: Series, strikes: Iterable[int], underlying: Underlying, schedule: Schedule, given: Mapping[Option, int]
) -> list[OptionPrice]:
    """A call and a put for each strike, at their theoretical prices unless they are `given` others."""
    last_day = schedule.calendar.on_or_before(series.expiry)  # It may have become a day off.
    expires_at = schedule.at(last_day, schedule.timetable.evening_end)
    seconds_left = max(0, (expires_at - underlying.fixed_at) // timedelta(seconds=1))
    surface, prices = series.volatility.surface, []
    for ticks in strikes:
        strike = Strike(series.model, Fraction(underlying.price), ticks * series.future.grid.tick, seconds_left)
        sigma = volatility(surface, strike)
        for right in Right:
            option, theoretical = Option(right, ticks), option_price(strike, right is Right.CALL, sigma, series.tick)
            prices.append(OptionPrice(option, given.get(option, theoretical), underlying, sigma, seconds_left))
    return prices
