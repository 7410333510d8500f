"""Brings duties up to the time of each of matching's events, and tells what follows. No clock of its own counts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

from cornex_core.explanation import Explanation
from cornex_core.futures import FuturesContract
from cornex_marketmakers.domain.duties import Duty
from cornex_marketmakers.domain.presence import ContractConditions, ShownOrder

ConditionsOf = Callable[[FuturesContract], ContractConditions]


@dataclass(frozen=True)
class StandingChanged:
    """A maker fell out of its obligation, or came back."""

    duty: Duty
    is_out: bool
    since: datetime
    why: Explanation


@dataclass(frozen=True)
class QuantumMeasured:
    """A duty has been measured to its end."""

    duty: Duty


@dataclass
class Findings:
    """The duties that have changed, and what is to be announced, in order."""

    changed: set[Duty] = field(default_factory=set)
    news: list[StandingChanged | QuantumMeasured] = field(default_factory=list)


def order_changed(duties: Iterable[Duty], order: ShownOrder, at: datetime, conditions: ContractConditions) -> Findings:
    """The time up to now is measured with the old quote, and then the new one is judged."""
    found = Findings()
    for duty in duties:
        _measure(duty, at, conditions, found)
        duty.quote.note(order)
        # The quantum's start may have been judged before an order from just before it had arrived.
        _judge(duty, max(at, duty.meter.starts_at) if duty.is_out else at, conditions, found)
    return found


def time_reached(duties: Iterable[Duty], at: datetime, conditions_of: ConditionsOf) -> Findings:
    """For a moment up to which all orders are known."""
    found = Findings()
    for duty in duties:
        conditions = conditions_of(duty.assignment.contract)
        _measure(duty, at, conditions, found)
        _judge(duty, at, conditions, found)
    return found


def quantum_began(duties: Iterable[Duty], at: datetime, conditions_of: ConditionsOf) -> Findings:
    """For a moment from which orders may still be on their way. It tells who is out, and measures nothing."""
    found = Findings()
    for duty in duties:
        _judge(duty, at, conditions_of(duty.assignment.contract), found)
    return found


def _measure(duty: Duty, until: datetime, conditions: ContractConditions, found: Findings) -> None:
    since = duty.meter.measured_until
    if duty.meter.measure(until, duty.quote, conditions):
        _judge(duty, since, conditions, found)
        found.changed.add(duty)
        if duty.meter.is_complete:
            found.news.append(QuantumMeasured(duty))


def _judge(duty: Duty, at: datetime, conditions: ContractConditions, found: Findings) -> None:
    if conditions.is_halted or not duty.meter.covers(at):
        return
    price = conditions.settlement_price
    if (is_out := not duty.meter.counts(duty.quote, price)) != duty.is_out:
        duty.is_out = is_out
        found.changed.add(duty)
        found.news.append(StandingChanged(duty, is_out, at, duty.describe_quote(price)))
