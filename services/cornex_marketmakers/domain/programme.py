"""A programme's terms: what a maker must quote and when, and the constants of its pay (MOEX Program 1, 2.2, 3.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import TypedDict

from cornex_core.futures import FuturesContract, by_expiry

_ALL_MONTHS = frozenset(range(1, 13))


@dataclass(frozen=True)
class Quantum:
    """A part of each trading day in which the maker must quote, in the venue's time."""

    start: time
    end: time


@dataclass(frozen=True)
class Obligation:
    """How one contract month of a commodity must be quoted.

    `month` is 1 for the nearest expiry, and only the `expiry_months` count if there are any. In place of that, it may
    name one `contract`. It holds in every quantum, unless it names one.
    """

    underlying: str
    month: int
    spread_rate: Decimal
    spread_floor: Decimal
    size: int
    min_percent: Decimal
    expiry_months: tuple[int, ...] = ()
    quantum: int | None = None
    contract: str = ""
    # No rule reads it. The API gives `expiry_months` back as the operator wrote them.
    months_as_written: str = field(default="", compare=False)

    @property
    def counted_months(self) -> frozenset[int]:
        return frozenset(self.expiry_months) or _ALL_MONTHS

    def contract_among(self, trading: Iterable[FuturesContract]) -> FuturesContract | None:
        """The contract that it means while these are trading (2.2.2). A month that is not listed is not asked for."""
        months = [
            each
            for each in by_expiry(trading, self.underlying)
            if each.expiry.month in self.counted_months and self.contract in ("", each.code)
        ]
        return months[self.month - 1] if self.month <= len(months) else None


class Terms(TypedDict, total=False):
    """Some of a programme's terms, by name."""

    name: str
    quanta: tuple[Quantum, ...]
    obligations: tuple[Obligation, ...]
    full_percent: Decimal
    index_power: int
    max_misses: int
    active_share: Decimal
    passive_share: Decimal
    s1: int
    s2: int
    private: bool | None


TERM_NAMES = tuple(Terms.__annotations__)


@dataclass(frozen=True)
class Programme:
    """What a market maker must quote and what it is paid, from one trading day on.

    The index is 1 from `full_percent` of presence. Formula 1 gives back the two shares of the maker's fees, and formula
    2 pays `s1` at an index of 0 and `s2` at an index of 1.
    """

    code: str
    effective_date: date
    name: str
    quanta: tuple[Quantum, ...]
    obligations: tuple[Obligation, ...]
    full_percent: Decimal
    index_power: int
    max_misses: int
    active_share: Decimal
    passive_share: Decimal
    s1: int
    s2: int
    private: bool | None = None

    def quanta_of(self, obligation: Obligation) -> Sequence[int]:
        """Their numbers."""
        return range(len(self.quanta)) if obligation.quantum is None else [obligation.quantum]
