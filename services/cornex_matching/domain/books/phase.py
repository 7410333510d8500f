"""Whether a book takes new orders, and if not, why. Cancels and reductions are taken in every phase."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import TypeAlias

from cornex_core.explanation import Explanation, Term
from cornex_core.instrument import Market
from cornex_core.refusal import Refusal, against_rules, unavailable
from cornex_matching.domain.trading_day.futures_day import SettlementPeriod


@dataclass(frozen=True, slots=True)
class Open:
    """`until` is given if the passing of time alone closes the book, with no command or timer."""

    until: datetime | None = None


@dataclass(frozen=True, slots=True)
class Closed:
    """Outside the market's hours. `until` is in the venue's time zone."""

    market: Market
    until: datetime

    def refusal(self, contract: str) -> Refusal:
        return against_rules(_CLOSED_SENTENCES[self.market], contract=contract, opens_at=self.until)


@dataclass(frozen=True, slots=True)
class Halted:
    reason: str | Explanation

    def refusal(self, contract: str) -> Refusal:
        return against_rules("TRADING_SUSPENDED.halt", contract=contract, why=self.reason)


@dataclass(frozen=True, slots=True)
class AwaitingClearing:
    """The timetable allows trading, but the last period has not been cleared."""

    period: SettlementPeriod

    def refusal(self, contract: str) -> Refusal:
        day, period = self.period.trading_day, Term(self.period.period.value)
        return against_rules("NOT_OPEN.awaiting_clearing", contract=contract, trading_day=day, period=period)


@dataclass(frozen=True, slots=True)
class AwaitingShards:
    """The day has begun here, but not yet on every shard of matching."""

    def refusal(self, contract: str) -> Refusal:
        return unavailable("MATCHING_UNAVAILABLE.day_opening", contract=contract)


@dataclass(frozen=True, slots=True)
class AwaitingFirstPrice:
    def refusal(self, contract: str) -> Refusal:
        return against_rules("NOT_OPEN.awaiting_price", contract=contract)


@dataclass(frozen=True, slots=True)
class OutsideLife:
    """The contract has expired, or it has a `first_day` that is still to come."""

    last_day: date
    first_day: date | None = None

    def refusal(self, contract: str) -> Refusal:
        if not self.first_day:
            return against_rules("NOT_OPEN.expired", contract=contract, last_day=self.last_day)
        return against_rules(
            "NOT_OPEN.outside_life", contract=contract, first_day=self.first_day, last_day=self.last_day
        )


BookPhase: TypeAlias = Open | Closed | Halted | AwaitingClearing | AwaitingShards | AwaitingFirstPrice | OutsideLife

_CLOSED_SENTENCES = {Market.FUTURES: "NOT_OPEN.futures_books", Market.COMMODITIES: "NOT_OPEN.commodity_books"}
