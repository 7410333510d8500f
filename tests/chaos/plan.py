"""Which faults a seed stands for."""

import random
from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    KILL_LEADER = "Leader killed"
    KILL_STANDBY = "Standby killed"
    STOP_LEADER = "Leader stopped by SIGTERM"
    FREEZE_LEADER = "Leader frozen and woken"
    CRASH_POSTGRES = "PostgreSQL crashed"
    KILL_NATS_NODE = "NATS node killed"
    WIPE_NATS_NODE = "NATS node wiped"
    WIPE_NATS = "All of NATS wiped"


ON_REPLICAS = (Kind.KILL_LEADER, Kind.KILL_STANDBY, Kind.STOP_LEADER, Kind.FREEZE_LEADER)
ON_NATS = (Kind.KILL_NATS_NODE, Kind.WIPE_NATS_NODE, Kind.WIPE_NATS)
# Twenty faults are one of each kind, and then these.
_MORE = [Kind.KILL_LEADER] * 6 + [Kind.FREEZE_LEADER] * 2
_MORE += [Kind.KILL_STANDBY, Kind.STOP_LEADER, Kind.CRASH_POSTGRES, Kind.KILL_NATS_NODE]
_CLEARING_EVERY = 7


@dataclass(frozen=True)
class Fault:
    """`victim` is a unit, or the number of a NATS node. It strikes `delay_seconds` after its turn comes."""

    kind: Kind
    victim: str | int | None
    delay_seconds: float
    in_clearing: bool

    def __str__(self):
        victim = "" if self.victim is None else f": {self.victim}"
        return f"{self.kind}{victim}{', during a clearing' if self.in_clearing else ''}"


def _dealt(choose, *decks):
    """Each deck's cards in a new order, for ever."""
    while True:
        for deck in decks:
            yield from choose.sample(deck, len(deck))


def plan(seed, count, units):
    """Every kind comes once before any comes again. The units that orders need are struck first, and twice as often."""
    choose = random.Random(seed)
    trading = [unit for unit in units if unit.startswith(("matching", "clearing"))]
    victims = {kind: _dealt(choose, trading, units) for kind in ON_REPLICAS}
    victims |= {kind: _dealt(choose, range(3)) for kind in (Kind.KILL_NATS_NODE, Kind.WIPE_NATS_NODE)}
    return [
        Fault(
            kind, next(victims[kind]) if kind in victims else None, choose.uniform(0.05, 0.3), n % _CLEARING_EVERY == 4
        )
        for n, kind in zip(range(count), _dealt(choose, list(Kind), _MORE), strict=False)
    ]
