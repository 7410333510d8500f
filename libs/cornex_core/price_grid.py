"""Prices as whole numbers of ticks."""

from fractions import Fraction
from functools import lru_cache

from cornex_core.exact import decimal_places, parse_decimal, rounded, scaled_text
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

    def nearest_positive(self, price: str) -> str:
        return self.text(max(1, rounded(Fraction(price) / self.tick)))

    def check_inside(self, ticks: int, limits: tuple[int, int]) -> int:
        lowest, highest = limits
        if not lowest <= ticks <= highest:
            message = f"The price is {self.text(ticks)}; it must be from {self.text(lowest)} to {self.text(highest)}."
            raise against_rules("OUTSIDE_PRICE_RANGE", message, "NCC 11.3.1")
        return ticks

    def _ticks(self, price: str) -> int:
        ticks, remainder = divmod(parse_decimal(price, "price"), self.tick)
        if remainder:
            raise invalid(
                "OFF_STEP",
                f"The price {price} is not a multiple of {self._text(1)}; "
                f"the nearest are {self._text(ticks)} and {self._text(ticks + 1)}.",
                self._clause,
            )
        return ticks

    def _text(self, ticks: int) -> str:
        return scaled_text(ticks * self._units_per_tick, self._places)
