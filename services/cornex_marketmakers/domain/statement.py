"""A month under one agreement: the figures so far, and the final ones once all of the month's events have come."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import groupby

from cornex_core.business_calendar import BusinessCalendar, dates_between
from cornex_core.months import first_day, last_day, month_of
from cornex_core.refusal import against_rules, not_found
from cornex_marketmakers.domain.agreements import Agreement
from cornex_marketmakers.domain.compensation import GroupEarnings, StatementLine, group_earnings
from cornex_marketmakers.domain.duties import Duty
from cornex_marketmakers.domain.editions import Programmes
from cornex_marketmakers.domain.maker_fees import AwaitedFees
from cornex_marketmakers.domain.programme import Programme
from cornex_marketmakers.domain.trading_days import TradingDays


@dataclass(frozen=True)
class Statement:
    """What a maker did and earned under one agreement in one month.

    `editions` are those of the programme that its lines used.
    """

    agreement: Agreement
    month: str
    trading_days: int
    days_covered: int
    lines: list[StatementLine]
    editions: list[Programme]
    misses_allowed: int
    groups: list[GroupEarnings]

    @property
    def compensation(self) -> int:
        return sum(each.formula_1 + each.formula_2 for each in self.groups)


def work_out(
    agreement: Agreement, month: str, duties: Iterable[Duty], programmes: Programmes, calendar: BusinessCalendar
) -> Statement:
    """From the month's duties that are over, in order of day. One that was halted throughout is left out.

    The month's last edition gives the misses allowed (ours).
    """
    lines = [
        StatementLine(duty, programmes.on(agreement.programme, duty.assignment.day))
        for duty in duties
        if duty.meter.is_complete and duty.meter.time_due
    ]
    editions = [edition for edition, _ in groupby(line.programme for line in lines)]
    allowed = editions[-1].max_misses if editions else 0
    days = [day for day in dates_between(first_day(month), last_day(month)) if calendar.is_business_day(day)]
    covered = sum(map(agreement.covers, days))
    groups = [group_earnings(each, lines, allowed, Fraction(covered, len(days) or 1)) for each in agreement.groups]
    return Statement(agreement, month, len(days), covered, lines, editions, allowed, groups)


def statement_month(agreement: Agreement, asked: str, days: TradingDays) -> str:
    """The month that is asked for, if it can have figures yet; by default the agreement's latest."""
    latest_day = min(days.opened or agreement.first_day, agreement.last_day or date.max)
    latest = month_of(max(latest_day, agreement.first_day))
    month = asked or latest
    if not agreement.has_days_in(month):
        raise not_found("UNKNOWN_STATEMENT", agreement_id=agreement.agreement_id, month=month)
    if month > latest:
        raise against_rules("TOO_EARLY.month_not_opened", month=month)
    return month


def is_final(month: str, days: TradingDays, fees: AwaitedFees) -> bool:
    """A month that has ended waits for matching to have left its last trading day, and for the fees on its trades."""
    return last_day(month) < days.coming and fees.are_all_in(last_day(month))
