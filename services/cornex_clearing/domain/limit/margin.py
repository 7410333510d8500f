"""How the market risk of an underlying's futures is worked out."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol, Self, TypeVar

from cornex_clearing.domain.limit.lines import LimitTerm, Line
from cornex_core.exact import KOPECKS_PER_ROUBLE

if TYPE_CHECKING:
    from cornex_clearing.domain.limit.holding import Holding


class Additive(Protocol):
    def __add__(self, other: Self, /) -> Self: ...

    def __sub__(self, other: Self, /) -> Self: ...


Exposure = TypeVar("Exposure", bound=Additive)


class MarginModel(Protocol[Exposure]):
    """Gives the market risk of all that an account holds on one underlying.

    Each holding has an exposure, such as its loss in each of a set of scenarios, and the risk depends only on the sum
    of those. An account keeps that sum, so the cost of testing an order does not grow with its number of holdings.
    No fill or cancel of an open order may raise the risk, or what was reserved for the order would not be enough.
    """

    no_exposure: Exposure
    # Whether a part of a fill is never worse than both the whole and none of it. If it can be, IOC gets no fill test.
    partial_fills_are_safe: bool

    def exposure(self, holding: "Holding") -> Exposure: ...

    def market_risk(self, total: Exposure) -> int:
        """In kopecks."""

    def lines(self, holdings: Iterable["Holding"]) -> Iterator[Line]:
        """What explains the risk. The amounts sum to minus the risk."""


class PerContractMargin:
    """The margin model in which each contract is margined alone, so a hedge in two months pays for both."""

    no_exposure = 0
    partial_fills_are_safe = True

    def exposure(self, holding: "Holding") -> int:
        return holding.future.market_risk(holding.size)

    def market_risk(self, total: int) -> int:
        return total

    def lines(self, holdings: Iterable["Holding"]) -> Iterator[Line]:
        for holding in holdings:
            future = holding.future
            at_risk = future.risk_value if future.risk_value > abs(future.value) else future.value
            price = Fraction(at_risk, KOPECKS_PER_ROUBLE)
            yield Line(LimitTerm.MARKET_RISK, future.code, -holding.market_risk, Fraction(holding.size), price)


PER_CONTRACT = PerContractMargin()
