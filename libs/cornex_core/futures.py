"""The terms of a futures contract, and what it is worth."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

from cornex_core.exact import KOPECKS_PER_ROUBLE, divide_rounded, rounded
from cornex_core.price_grid import PriceGrid

MAX_ORDER_QUANTITY = 1_000_000
MAX_PRICE_TICKS = 10**12
MAX_CONTRACT_VALUE_KOPECKS = 10**12
_POINT_VALUE_SCALE = 10**5


@dataclass(frozen=True)
class FuturesContract:
    """Prices are in ticks."""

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

    @cached_property
    def kopecks_per_tick(self) -> Fraction:
        point_value = Fraction(rounded(self.tick_value / self.grid.tick * _POINT_VALUE_SCALE), _POINT_VALUE_SCALE)
        return point_value * self.grid.tick * KOPECKS_PER_ROUBLE

    def value_kopecks(self, price: int) -> int:
        """V(p) = round(p x round(tick value / tick, 5), 2)."""
        per_tick = self.kopecks_per_tick
        return divide_rounded(price * per_tick.numerator, per_tick.denominator)

    @cached_property
    def max_price(self) -> int:
        """The bound on any price, in ticks, and on the value of one contract."""
        return min(MAX_PRICE_TICKS, MAX_CONTRACT_VALUE_KOPECKS // self.kopecks_per_tick)

    @property
    def min_price(self) -> int:
        return -self.max_price if self.negative_prices else 1

    def price_limits(self, settlement_price: int) -> tuple[int, int]:
        """The lowest and highest price of a new order: SP +/- range x |SP|."""
        width = int(self.price_range * abs(settlement_price))
        return max(settlement_price - width, self.min_price), min(settlement_price + width, self.max_price)

    def trades_on(self, trading_day: date) -> bool:
        return self.first_trading_day <= trading_day <= self.expiry
