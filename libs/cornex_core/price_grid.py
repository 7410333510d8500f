"""Prices as whole numbers of ticks."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from cornex_core.exact import decimal_places, parse_ratio, scaled_text
from cornex_core.refusal import against_rules, invalid

_CACHED_PRICES = 4096


class PriceGrid:
    """Converts between decimal prices and ticks. A market repeats few prices, so both directions are cached."""

    def __init__(self, tick: Fraction, clause: str = "") -> None:
        self.tick = tick
        self._clause = clause
        self._places = decimal_places(tick)
        self._units_per_tick = int(tick * 10**self._places)
        self.ticks = lru_cache(_CACHED_PRICES)(self._ticks)
        self.text = lru_cache(_CACHED_PRICES)(self._text)

    def decimal(self, ticks: int) -> Decimal:
        """A price as a value of an explanation."""
        return Decimal(self._text(ticks))

    def check_inside(self, ticks: int, limits: tuple[int, int]) -> int:
        lowest, highest = limits
        if not lowest <= ticks <= highest:
            price, low, high = map(self.decimal, (ticks, lowest, highest))
            raise against_rules("OUTSIDE_PRICE_RANGE", "NCC 11.3.1", price=price, lowest=low, highest=high)
        return ticks

    def _ticks(self, price: str) -> int:
        digits, scale = parse_ratio(price, "price")
        ticks, remainder = divmod(digits * self.tick.denominator, scale * self.tick.numerator)
        if remainder:
            tick, below, above = map(self.decimal, (1, ticks, ticks + 1))
            raise invalid("OFF_STEP", self._clause, price=Decimal(price), tick=tick, below=below, above=above)
        return ticks

    def _text(self, ticks: int) -> str:
        return scaled_text(ticks * self._units_per_tick, self._places)
