"""What each group of accounts must quote on one trading day."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from cornex_core.explanation import Explanation
from cornex_core.futures import FuturesContract
from cornex_core.side import Side
from cornex_core.timetable import Schedule
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.presence import Meter, Quote, QuoteLimits
from cornex_marketmakers.domain.programme import Obligation, Programme


class Miss(NamedTuple):
    """A duty that was not met. Those in several months of one commodity are equal, and make one miss (2.3)."""

    group: str
    underlying: str
    quantum: int
    day: date


@dataclass(frozen=True, eq=False)
class Assignment:
    """One contract that one group of accounts must quote in one quantum of a day."""

    agreement: Agreement
    group: str
    day: date
    quantum: int
    contract: FuturesContract
    obligation: Obligation

    @property
    def as_miss(self) -> Miss:
        return Miss(self.group, self.obligation.underlying, self.quantum, self.day)

    def new_meter(self, programme: Programme, schedule: Schedule) -> Meter:
        obligation, quantum = self.obligation, programme.quanta[self.quantum]
        floor_ticks = Fraction(obligation.spread_floor) / self.contract.grid.tick
        limits = QuoteLimits(Fraction(obligation.spread_rate), floor_ticks, obligation.size)
        starts_at = schedule.at(self.day, quantum.start)
        return Meter(limits, starts_at, schedule.at(self.day, quantum.end), measured_until=starts_at)


def assignments(
    agreement: Agreement, programme: Programme, day: date, listed: Iterable[FuturesContract]
) -> Iterator[Assignment]:
    """Contracts are chosen as each day opens, so a programme's months roll on the day after an expiry (2.2.2)."""
    trading = [each for each in listed if each.trades_on(day)]
    chosen = [(each, contract) for each in programme.obligations if (contract := each.contract_among(trading))]
    for group in agreement.groups:
        for obligation, contract in chosen:
            for quantum in programme.quanta_of(obligation):
                yield Assignment(agreement, group, day, quantum, contract, obligation)


@dataclass(eq=False)
class Duty:
    """An assignment and how it is being met: a row of presence.

    `is_out` is what the maker was last told. The fees are those on the group's trades within the quantum.
    """

    presence_id: int
    assignment: Assignment
    meter: Meter
    quote: Quote = field(default_factory=Quote)
    is_out: bool = False
    active_fees: int = 0
    passive_fees: int = 0

    @property
    def is_missed(self) -> bool:
        return self.meter.is_complete and not self.meter.can_reach(self.assignment.obligation.min_percent)

    def as_it_stands(self) -> "Duty":
        """A copy that later orders do not change."""
        return replace(self, meter=replace(self.meter), quote=self.quote.condensed(self.meter.limits.size))

    def describe_quote(self, settlement_price: int) -> Explanation:
        """Why the quote counts, or why it does not."""
        size, grid = self.meter.limits.size, self.assignment.contract.grid
        if (spread := self.quote.spread(size)) is None:
            to_buy, to_sell = self.quote.quantity(Side.BUY), self.quote.quantity(Side.SELL)
            return Explanation("quote.too_small", to_buy=to_buy, to_sell=to_sell, size=size)
        allowed = self.meter.allowed_spread(settlement_price)
        return Explanation(
            "quote.within_spread" if spread <= allowed else "quote.too_wide",
            size=size,
            spread=grid.decimal(spread),
            allowed=allowed * grid.tick,
        )


class Roster:
    """The duties of the last trading day that opened."""

    def __init__(self, duties: Sequence[Duty]) -> None:
        self.duties = duties
        self._by_account_and_contract: dict[tuple[str, str], list[Duty]] = {}
        for duty in duties:
            assignment = duty.assignment
            for account in assignment.agreement.groups[assignment.group]:
                self._by_account_and_contract.setdefault((account, assignment.contract.code), []).append(duty)

    def duties_of(self, account: str, contract: str) -> Sequence[Duty]:
        """Those that this account's orders and trades in this contract count for."""
        return self._by_account_and_contract.get((account, contract), ())

    def starts_between_phases(self, day: date, schedule: Schedule, after: datetime) -> list[datetime]:
        """The times at which a quantum begins and no phase of the timetable does."""
        phases = {schedule.at(day, each) for each in astuple(schedule.timetable)}
        return sorted({duty.meter.starts_at for duty in self.duties if duty.meter.starts_at > after} - phases)
