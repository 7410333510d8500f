"""What members hold, as clearing tells it, so that the refusal of an unusual value can say what it would cost."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_core.exact import KOPECKS_PER_ROUBLE, money_text, rounded
from cornex_core.refusal import Refusal
from cornex_runtime.runtime import Runtime


class Exposure(NamedTuple):
    """All accounts' holdings of an asset, long and short alike, and their value in roubles."""

    quantity: Fraction = Fraction(0)
    value: Fraction = Fraction(0)


class Exposures:
    """Each kind of asset by its code. Without an answer from clearing they are all empty, and not `known`."""

    def __init__(self, shards: list[api.Exposures]) -> None:
        self.known = bool(shards)
        self.futures = _totals(each for shard in shards for each in shard.futures)
        self.commodities = _totals(each for shard in shards for each in shard.commodities)
        self.currencies = _totals(each for shard in shards for each in shard.currencies)
        self.provisional_margins = _totals(each for shard in shards for each in shard.provisional_margins)

    def effect(self, sentence: str) -> str:
        """The sentence about a sum that was worked out from these, or else one that says why there is no sum."""
        return sentence if self.known else "Clearing cannot be reached to tell how much money that would move"


def roubles_text(roubles: Fraction) -> str:
    return money_text(rounded(abs(roubles) * KOPECKS_PER_ROUBLE))


async def ask_exposures(runtime: Runtime, confirmed: bool) -> Exposures:
    """A confirmed value is not refused, so it needs none. Nor does any value wait for clearing to come back."""
    units = () if confirmed else runtime.settings.shards.units("clearing")
    try:
        return Exposures(
            [await runtime.peers.call(unit, "GetExposures", api.GetExposuresRequest(), api.Exposures) for unit in units]
        )
    except Refusal:
        return Exposures([])


def _totals(parts: Iterable[api.Exposure]) -> dict[str, Exposure]:
    totals: dict[str, Exposure] = defaultdict(Exposure)
    for part in parts:
        quantity, value = totals[part.asset]
        totals[part.asset] = Exposure(quantity + Fraction(part.quantity), value + Fraction(part.value))
    return totals
