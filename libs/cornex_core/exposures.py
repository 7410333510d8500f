"""What all members hold together, so that the refusal of an unusual value can say what it would cost."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from cornex_core.explanation import Explanation


class Exposure(NamedTuple):
    """All accounts' holdings of an asset, long and short alike, and their value in roubles."""

    quantity: Fraction = Fraction(0)
    value: Fraction = Fraction(0)


class ExposureByAsset(dict[str, Exposure]):
    """Exposures by the asset's code. An asset that nobody holds has one of zero."""

    def __missing__(self, _: str) -> Exposure:
        return Exposure()

    @classmethod
    def total_of(cls, parts: Iterable[tuple[str, Exposure]]) -> "ExposureByAsset":
        totals = cls()
        for asset, part in parts:
            totals[asset] = Exposure(totals[asset].quantity + part.quantity, totals[asset].value + part.value)
        return totals


@dataclass(frozen=True)
class Exposures:
    """The exposures to each kind of asset. Without an answer from clearing they are all empty, and not `known`."""

    futures: Mapping[str, Exposure] = field(default_factory=ExposureByAsset)
    commodities: Mapping[str, Exposure] = field(default_factory=ExposureByAsset)
    currencies: Mapping[str, Exposure] = field(default_factory=ExposureByAsset)
    provisional_margins: Mapping[str, Exposure] = field(default_factory=ExposureByAsset)
    known: bool = True

    def provisional_margin(self, currency: str, day: date) -> Exposure:
        """The variation margin of a day that lacked its own rate: in the currency, and as it was paid in roubles."""
        return self.provisional_margins[f"{currency} {day}"]

    def effect(self, worked_out: Explanation) -> Explanation:
        """The effect that was worked out from these, or else why there is no sum."""
        return worked_out if self.known else Explanation("unusual.effect_unknown")


UNKNOWN_EXPOSURES = Exposures(known=False)
