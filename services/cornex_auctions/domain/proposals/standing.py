"""How a proposal stands as days pass and the calendar changes, and what its client is warned of."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal, ProposalStatus
from cornex_core.auction_terms import SeriesResult
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation

# A series has no end, so it is warned about what lies this far ahead.
_SERIES_WARNING = timedelta(days=31)


def as_it_stands(plan: Plan, today: date) -> tuple[Proposal, bool]:
    """The proposal with today's status and warnings, and whether it has an auction planned for today or later."""
    proposal = plan.proposal
    if proposal.is_series and plan.planned_dates(today, today) and (bar := plan.bar_on(today)):
        # A series must not come back by itself, months later, at an old price.
        proposal = proposal.ended(today, ProposalStatus.CANCELLED, Explanation("proposal_end.barred", bar=bar))
        plan = Plan(proposal, plan.calendar)
    is_open = plan.next_date(today) is not None
    if not is_open and proposal.status is ProposalStatus.ACCEPTED:
        proposal = _run_out(plan)
    return replace(proposal, warnings=_warnings(plan, today)), is_open


def _run_out(plan: Plan) -> Proposal:
    """A proposal whose dates have passed is completed, unless none of its auctions took place."""
    proposal, bars = plan.proposal, [plan.bar_on(day) for day in plan.stated_dates]
    if proposal.auction_ids and not all(bars):
        return replace(proposal, status=ProposalStatus.COMPLETED)
    reason = proposal.status_reason or Explanation("proposal_end.barred", bar=bars[0])
    return replace(proposal, status=ProposalStatus.CANCELLED, status_reason=reason)


def _warnings(plan: Plan, today: date) -> tuple[Explanation, ...]:
    calendar, first = plan.calendar, max(today, plan.first_date)
    planned = plan.planned_dates(first, first + _SERIES_WARNING if plan.proposal.is_series else date.max)
    bars = {day: bar for day in planned if (bar := plan.bar_on(day))}
    held = [day for day in planned if day not in bars]
    warnings = [
        Explanation("proposal_warning.unconfirmed_year", year=year)
        for year in sorted({day.year for day in held})
        if not calendar.year(year).confirmed
    ]
    if days_off := tuple(day for day in held if not calendar.is_business_day(day)):
        warnings.append(Explanation("proposal_warning.days_off", dates=days_off))
    for bar in {each.key: each for each in bars.values()}.values():
        barred = tuple(day for day in bars if bars[day] == bar)
        warnings.append(Explanation("proposal_warning.barred", bar=bar, dates=barred))
    return tuple(warnings)


def new_days_off(before: BusinessCalendar, after: BusinessCalendar) -> frozenset[date]:
    set_days = before.set_days.keys() | after.set_days.keys()
    return frozenset(day for day in set_days if before.is_business_day(day) and not after.is_business_day(day))


def after_calendar_change(plan: Plan, newly_off: Collection[date]) -> Proposal:
    """A client may ask for a day off (NAMEX 2.10.1). One that asked for a business day loses it if it becomes one."""
    proposal = plan.proposal
    days_off = (
        [] if proposal.is_series else [day for day in plan.stated_dates if not plan.calendar.is_business_day(day)]
    )
    lost = tuple(day for day in days_off if day in newly_off or day in proposal.lost_dates)
    return replace(proposal, lost_dates=lost)


def after_auction(plan: Plan, day: date, result: SeriesResult | None) -> Proposal:
    """A series keeps its latest result (NAMEX 3.1.3), and a proposal is completed by its last auction."""
    proposal = plan.proposal
    if result and (not proposal.series_result or result.day >= proposal.series_result.day):
        proposal = replace(proposal, series_result=result)
    if proposal.status is ProposalStatus.ACCEPTED and not plan.next_date(day + ONE_DAY):
        proposal = replace(proposal, status=ProposalStatus.COMPLETED)
    return proposal
