"""An option's theoretical price, at a zero rate (MOEX settlement prices 11). The one place where prices are floats."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from math import atan, erfc, exp, log, pi, sqrt

from cornex_core.exact import rounded

SECONDS_A_YEAR = 365 * 24 * 60 * 60
VOLATILITY_SCALE = 10**6
MAX_VOLATILITY = 10**9


class Model(Enum):
    BLACK = auto()
    BACHELIER = auto()


@dataclass(frozen=True)
class Strike:
    """One strike of a series at one moment: all that its call and its put share."""

    model: Model
    future_price: Fraction
    strike: Fraction
    seconds_left: int

    @property
    def root_of_years(self) -> float:
        return sqrt(self.seconds_left / SECONDS_A_YEAR)

    @property
    def distance(self) -> float:
        """How far the strike lies above the future, in the model's own measure."""
        return (
            log(self.strike / self.future_price)
            if self.model is Model.BLACK
            else float(self.strike - self.future_price)
        )


@dataclass(frozen=True)
class VolatilityCurve:
    """A volatility for each strike, given by a formula.

    A + B(1 - exp(-C y^2)) + D atan(E y)/E, with y = distance/sqrt(T) - S.
    """

    a: float = 0
    b: float = 0
    c: float = 0
    d: float = 0
    e: float = 0
    s: float = 0

    def at(self, strike: Strike) -> Fraction:
        if not strike.seconds_left:
            return Fraction(0)
        y = strike.distance / strike.root_of_years - self.s
        slope = atan(self.e * y) / self.e if self.e else y
        return Fraction(self.a + self.b * (1 - exp(-self.c * y * y)) + self.d * slope)


@dataclass(frozen=True)
class VolatilityTable:
    """A volatility for each strike, given by points.

    Strikes, lowest first, with their volatilities. Straight lines join them, and beyond them it is flat.
    """

    points: Sequence[tuple[Fraction, Fraction]]

    def at(self, strike: Strike) -> Fraction:
        above = bisect_left(self.points, strike.strike, key=lambda point: point[0])
        if above in (0, len(self.points)):
            return self.points[-1 if above else 0][1]
        (low, at_low), (high, at_high) = self.points[above - 1 : above + 1]
        return at_low + (at_high - at_low) * (strike.strike - low) / (high - low)


def volatility(surface: VolatilityCurve | VolatilityTable, strike: Strike) -> Fraction:
    """Rounded, so that a price can be worked out again from what is published.

    A curve can dip below zero, and far from the money it can rise without end.
    """
    bounded = max(Fraction(0), min(surface.at(strike), Fraction(MAX_VOLATILITY)))
    return Fraction(rounded(bounded * VOLATILITY_SCALE), VOLATILITY_SCALE)


def option_price(strike: Strike, is_call: bool, volatility: Fraction, tick: Fraction) -> int:
    """In ticks. The intrinsic value is exact, and the time value is that of the option which is out of the money."""
    intrinsic = max(Fraction(0), (strike.future_price - strike.strike) * (1 if is_call else -1))
    return rounded((intrinsic + Fraction(_time_value(strike, float(volatility) * strike.root_of_years))) / tick)


def _time_value(strike: Strike, deviation: float) -> float:
    if not deviation:
        return 0
    if strike.model is Model.BACHELIER:
        d = -abs(strike.distance) / deviation
        return max(0, deviation * (d * _normal(d) + exp(-d * d / 2) / sqrt(2 * pi)))
    deviation /= 100
    lower, higher = sorted(map(float, (strike.future_price, strike.strike)))
    d = -abs(strike.distance) / deviation + deviation / 2
    return max(0, lower * _normal(d) - higher * _normal(d - deviation))


def _normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2
