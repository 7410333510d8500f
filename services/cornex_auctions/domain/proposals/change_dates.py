"""From which auction on an amendment or a withdrawal applies (NAMEX 3.1.8 to 3.1.10)."""

from datetime import date, datetime

from cornex_auctions.domain.deadlines import ONE_DAY, Deadline
from cornex_auctions.domain.proposals.plan import Plan
from cornex_core.explanation import Explanation, Value
from cornex_core.refusal import against_rules


def first_date_of_change(
    plan: Plan, asked_from: date | None, now: datetime, deadline: Deadline, papers: Value, clause: str
) -> tuple[date, Explanation | None]:
    """A date that the client names must be in time.

    Without one, the change applies to all auctions that it is in time for, with a warning of those that it misses.
    """
    proposal, schedule = plan.proposal, plan.calendar.schedule
    today = schedule.date_of(now)
    earliest = asked_from or today
    plan.calendar.check_within_reach(earliest, now)
    if not (day := plan.next_date(earliest)):
        raise against_rules(
            "NO_AUCTIONS_LEFT.ended" if proposal.ended_from else "NO_AUCTIONS_LEFT.from_date",
            proposal_id=proposal.proposal_id,
            from_date=earliest,
            ended_from=proposal.ended_from,
        )
    missed = []
    while not asked_from and now > deadline.of(schedule, day) and (following := plan.next_date(day + ONE_DAY)):
        missed.append(day)
        earliest, day = day + ONE_DAY, following
    deadline.check(schedule, now, day, papers, clause)
    if proposal.is_series:
        # The days off before its next auction are covered too, in case one of them becomes a business day.
        day = max(earliest, today + ONE_DAY, plan.first_date)
    if not missed:
        return day, None
    due = schedule.local(deadline.of(schedule, missed[-1]))
    return day, Explanation("proposal_warning.too_late", papers=papers, date=missed[-1], due=due, dates=tuple(missed))
