"""How a maker stands now. The time since matching's last event is measured on a copy, and nothing is kept."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import Enum, auto
from fractions import Fraction

from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.compensation import count_misses
from cornex_marketmakers.domain.duties import Assignment, Duty, Miss
from cornex_marketmakers.domain.monitoring import ConditionsOf
from cornex_marketmakers.domain.presence import ContractConditions, Meter
from cornex_marketmakers.domain.programme import Programme


class Standing(Enum):
    """Whether a maker quotes as it must, or else why nothing is asked of it."""

    IN = auto()
    OUT = auto()
    HALTED = auto()
    NOT_DUE = auto()


@dataclass(frozen=True)
class DutyStatus:
    """How one duty is being met at this moment.

    The `meter` is as it would be if the quote has stood until now. The bid and the ask are at the size.
    """

    assignment: Assignment
    standing: Standing
    why: Explanation
    meter: Meter
    bid: int | None
    ask: int | None
    allowed_spread: Fraction
    can_reach_minimum: bool
    can_reach_full: bool
    misses_left: int


def statuses(
    duties: Sequence[Duty], now: datetime, conditions_of: ConditionsOf, programme: Programme, missed: Iterable[Miss]
) -> list[DutyStatus]:
    """Of one agreement's duties. Beside those `missed` this month, today counts once its minimum is out of reach."""
    today = [_status(duty, now, conditions_of(duty.assignment.contract), programme) for duty in duties]
    misses = {*missed, *(each.assignment.as_miss for each in today if not each.can_reach_minimum)}
    by_group = {group: count_misses(misses, group) for group in {duty.assignment.group for duty in duties}}

    def misses_of(assignment: Assignment) -> int:
        return by_group[assignment.group][assignment.obligation.underlying, assignment.quantum]

    return [replace(each, misses_left=each.misses_left - misses_of(each.assignment)) for each in today]


def why_no_duties(agreement: Agreement, last_opened: date | None) -> Explanation:
    day = last_opened or date.min
    if agreement.last_day and agreement.last_day < max(day, agreement.first_day):
        return Explanation("no_duties.ended", last_day=agreement.last_day)
    if day < agreement.first_day:
        return Explanation("no_duties.not_begun", first_day=agreement.first_day)
    return Explanation("no_duties.nothing_listed")


def _status(duty: Duty, now: datetime, conditions: ContractConditions, programme: Programme) -> DutyStatus:
    """Before any miss is counted."""
    meter, price = replace(duty.meter), conditions.settlement_price
    meter.measure(now, duty.quote, conditions)
    why = duty.describe_quote(price)
    if not meter.covers(now):
        standing = Standing.NOT_DUE
        why = Explanation("quote.ended" if meter.is_complete else "quote.not_begun", quote=why)
    elif conditions.is_halted:
        standing, why = Standing.HALTED, Explanation("quote.halted", quote=why)
    else:
        standing = Standing.IN if meter.counts(duty.quote, price) else Standing.OUT
    return DutyStatus(
        assignment=duty.assignment,
        standing=standing,
        why=why,
        meter=meter,
        bid=duty.quote.price_at_depth(Side.BUY, meter.limits.size),
        ask=duty.quote.price_at_depth(Side.SELL, meter.limits.size),
        allowed_spread=meter.allowed_spread(price),
        can_reach_minimum=meter.can_reach(duty.assignment.obligation.min_percent),
        can_reach_full=meter.can_reach(programme.full_percent),
        misses_left=programme.max_misses,
    )
