"""The terms of a futures contract, and what it is worth."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.exact import KOPECKS_PER_ROUBLE, divide_rounded, out_of_bounds, rounded
from cornex_core.instrument import Instrument, Market
from cornex_core.price_grid import PriceGrid

MAX_ORDER_QUANTITY = 1_000_000
MAX_PRICE_TICKS = 10**12
MAX_CONTRACT_VALUE_KOPECKS = 10**12
_POINT_VALUE_SCALE = 10**5


@dataclass(frozen=True)
class FuturesContract(Instrument):
    """Prices are in ticks. The tick value is in roubles, or else in `tick_currency`, which is worth `rate` of them."""

    market: ClassVar[Market] = Market.FUTURES
    code: str
    grid: PriceGrid
    tick_value: Fraction
    listing_price: int
    price_range: Fraction
    risk_rates: tuple[Fraction, ...]
    concentration_limits: tuple[int, ...]
    first_trading_day: date
    expiry: date
    deviation_index: Fraction | None = None
    negative_prices: bool = False
    underlying: str = ""
    tick_currency: str = ""
    rate: Fraction = Fraction(1)
    risk_floor: int = 0
    priced_by_operator: bool = False
    follows: str = ""
    shard: int = 0

    def at_rate(self, rate: Decimal | str | None) -> "FuturesContract":
        """For values only: the bounds on prices stay those of the listing."""
        return replace(self, rate=Fraction(rate)) if rate else self

    @cached_property
    def kopecks_per_tick(self) -> Fraction:
        exact = self.tick_value * self.rate / self.grid.tick
        point_value = Fraction(rounded(exact * _POINT_VALUE_SCALE), _POINT_VALUE_SCALE)
        return point_value * self.grid.tick * KOPECKS_PER_ROUBLE

    def value_kopecks(self, price: int) -> int:
        """V(p) = round(p x round(tick value / tick, 5), 2)."""
        per_tick = self.kopecks_per_tick
        return divide_rounded(price * per_tick.numerator, per_tick.denominator)

    def value_at(self, price: Decimal | str) -> int:
        """V(p) in kopecks of a written price, which may lie between ticks, as a final one does."""
        return rounded(Fraction(price) / self.grid.tick * self.kopecks_per_tick)

    def nearest_ticks(self, price: Decimal | str) -> int:
        """A final price is an outside index. Books and ranges take it as the nearest price that they can have."""
        return self.within_bounds(rounded(Fraction(price) / self.grid.tick))

    @cached_property
    def max_price(self) -> int:
        """The bound on any price, in ticks, and on the value of one contract."""
        return min(MAX_PRICE_TICKS, MAX_CONTRACT_VALUE_KOPECKS // self.kopecks_per_tick)

    @property
    def min_price(self) -> int:
        return -self.max_price if self.negative_prices else 1

    def risk_price(self, settlement_price: int) -> int:
        """|SP|, but at least the floor, so that ranges and risks do not vanish as a price passes through zero."""
        return max(abs(settlement_price), self.risk_floor)

    def within_bounds(self, price: int) -> int:
        return max(self.min_price, min(price, self.max_price))

    def check_bounds(self, price: int, name: str) -> int:
        if price != self.within_bounds(price):
            raise out_of_bounds(name, *map(self.grid.decimal, (price, self.min_price, self.max_price)))
        return price

    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        """The lowest and highest price of a new order: SP +/- range x |SP|, and at least a tick each way."""
        width = max(1, int(self.price_range * self.risk_price(settlement_price)))
        return max(settlement_price - width, self.min_price), min(settlement_price + width, self.max_price)

    @property
    def price_group(self) -> str:
        return self.underlying

    def trades_on(self, day: date, calendar: BusinessCalendar | None = None) -> bool:
        """The registry keeps a future's dates on business days, so no calendar is needed."""
        return self.first_trading_day <= day <= self.expiry

    def ends_on(self, day: date, calendar: BusinessCalendar) -> date:
        return self.expiry


def by_expiry(contracts: Iterable[FuturesContract], underlying: str) -> list[FuturesContract]:
    """A commodity's contract months, the nearest first."""
    months = (each for each in contracts if each.underlying == underlying)
    return sorted(months, key=lambda each: (each.expiry, each.code))
