"""How a proposal stands as days pass and the calendar changes, and what its client is warned of."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.proposals.plan import Plan
from cornex_reference.directory import Directory

# A series has no end, so it is warned about what lies this far ahead.
_SERIES_WARNING = timedelta(days=31)


def update_standing(directory: Directory, proposal: api.Proposal, today: date) -> bool:
    """Set the proposal's status and warnings, and return whether it has an auction planned for today or later."""
    plan = Plan(directory, proposal)
    if plan.is_series and plan.planned(today, today) and (bar := plan.bar_on(today)):
        # A series must not come back by itself, months later, at an old price.
        proposal.status, proposal.ended_from = api.PROPOSAL_STATUS_CANCELLED, today.isoformat()
        proposal.status_reason = f"No auction is held {bar}"
        plan = Plan(directory, proposal)
    is_open = bool(plan.next_date(today))
    if not is_open and proposal.status == api.PROPOSAL_STATUS_ACCEPTED:
        bars = [plan.bar_on(day) for day in plan.stated_dates]
        proposal.status = api.PROPOSAL_STATUS_COMPLETED
        if all(bars) or not proposal.auction_ids:
            proposal.status = api.PROPOSAL_STATUS_CANCELLED
            proposal.status_reason = proposal.status_reason or f"No auction is held {bars[0]}"
    proposal.warnings[:] = _warnings(directory, plan, today)
    return is_open


def _warnings(directory: Directory, plan: Plan, today: date) -> list[str]:
    first = max(today, plan.stated_dates[0])
    by_bar = defaultdict(list)
    for day in plan.planned(first, first + _SERIES_WARNING if plan.is_series else date.max):
        by_bar[plan.bar_on(day)].append(day)
    held = by_bar.pop("", [])
    warnings = [
        f"The operator has not confirmed the calendar of {year}. "
        "Its business days, and with them deadlines and dates, may still change."
        for year in sorted({day.year for day in held})
        if not directory.year(year).confirmed
    ]
    if days_off := [day for day in held if not directory.schedule.calendar.is_business_day(day)]:
        warnings.append(f"The exchange may decline auctions on days off (NAMEX 3.1.7): {dates_text(days_off)}.")
    return warnings + [f"No auction is held {bar}: {dates_text(days)}." for bar, days in by_bar.items()]


def dates_text(dates: Sequence[date]) -> str:
    return ", ".join(map(date.isoformat, dates))
