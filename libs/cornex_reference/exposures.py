"""Asks clearing what members hold, so that the refusal of an unusual value can say what it would cost."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Protocol, TypeVar

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposure, ExposureByAsset, Exposures
from cornex_core.refusal import Refusal
from cornex_core.unusual import NEEDS_CONFIRMATION
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.runtime import Runtime


class Confirmable(Protocol):
    """A request that can say that its unusual value is meant."""

    confirmed: bool


R = TypeVar("R", bound=Confirmable)


async def exposures_if_unusual(
    runtime: Runtime, command: Command[R], check: Callable[[Transaction, Command[R], Exposures], object]
) -> Exposures:
    """The exposures for a write whose `check` changes nothing, and refuses a value that needs confirmation.

    Clearing adds up all its accounts to answer, so the check is tried first, and a usual value costs clearing nothing.
    """
    if not command.request.confirmed:
        try:
            await runtime.writer.run(lambda tx: check(tx, command, UNKNOWN_EXPOSURES))
        except Refusal as refusal:
            if refusal.reason == NEEDS_CONFIRMATION:
                return await ask_exposures(runtime)
    return UNKNOWN_EXPOSURES


async def ask_exposures(runtime: Runtime) -> Exposures:
    """No value waits for clearing to come back."""
    request, units = api.GetExposuresRequest(), runtime.settings.shards.units("clearing")
    try:
        shards = [await runtime.peers.call(unit, "GetExposures", request, api.Exposures) for unit in units]
    except Refusal:
        return UNKNOWN_EXPOSURES
    return Exposures(
        futures=_totals(each for shard in shards for each in shard.futures),
        commodities=_totals(each for shard in shards for each in shard.commodities),
        currencies=_totals(each for shard in shards for each in shard.currencies),
        provisional_margins=_totals(each for shard in shards for each in shard.provisional_margins),
    )


def _totals(parts: Iterable[api.Exposure]) -> ExposureByAsset:
    return ExposureByAsset.total_of(
        (part.asset, Exposure(Fraction(part.quantity), Fraction(part.value))) for part in parts
    )
