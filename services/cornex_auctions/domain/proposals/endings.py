"""The ways in which a proposal ends before its auctions have been held."""

from datetime import date, datetime
from enum import Enum, auto
from typing import NamedTuple

from cornex_auctions.domain.deadlines import ONE_DAY, check_by_end_of
from cornex_auctions.domain.proposals.change_dates import first_date_of_change
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal, ProposalStatus
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import against_rules, invalid
from cornex_core.text import required


class DeclineGround(Enum):
    CAPACITY = auto()
    NON_BUSINESS_DAY = auto()


class Ending(NamedTuple):
    """A proposal that holds no auction from a date on. Only its clients learn why; the List gives `public_reason`."""

    proposal: Proposal
    from_date: date
    public_reason: Explanation


def withdrawn(plan: Plan, asked_from: date | None, now: datetime) -> tuple[Ending, Explanation | None]:
    """A client withdraws until the last business day (NAMEX 3.1.10). It is warned of auctions that it is late for."""
    deadline = plan.calendar.last_deadline
    day, warning = first_date_of_change(plan, asked_from, now, deadline, Term("Withdrawals"), "NAMEX 3.1.10")
    ended = plan.proposal.ended(day, ProposalStatus.WITHDRAWN, Explanation("proposal_end.withdrawn"))
    return Ending(ended, day, Explanation("list_change.withdrawn")), warning


def declined(plan: Plan, ground: DeclineGround | None, reason: str, now: datetime) -> Ending:
    """The exchange declines from the next day on, for capacity (NAMEX 3.1.6) or for a day off (NAMEX 3.1.7)."""
    proposal, tomorrow = plan.proposal, plan.calendar.date_of(now) + ONE_DAY
    required(reason, "reason")
    if not plan.next_date(tomorrow):
        raise against_rules("NO_AUCTIONS_LEFT.after_today", proposal_id=proposal.proposal_id)
    if ground is DeclineGround.CAPACITY:
        explanation = Explanation("proposal_end.no_capacity", reason=reason)
    elif ground is DeclineGround.NON_BUSINESS_DAY:
        _check_may_decline_day_off(plan, tomorrow, now)
        explanation = Explanation("proposal_end.day_off", reason=reason)
    else:
        raise invalid("BAD_GROUND.decline")
    ended = proposal.ended(tomorrow, ProposalStatus.DECLINED, explanation)
    return Ending(ended, tomorrow, Explanation("list_change.declined"))


def _check_may_decline_day_off(plan: Plan, tomorrow: date, now: datetime) -> None:
    """The exchange has until the end of the day after it received the dates (NAMEX 3.1.7)."""
    proposal, calendar = plan.proposal, plan.calendar
    if proposal.is_series or all(map(calendar.is_business_day, plan.held_dates(tomorrow, date.max))):
        raise against_rules("NO_DAY_OFF", "NAMEX 3.1.7", proposal_id=proposal.proposal_id)
    received_on = calendar.date_of(proposal.dates_amended_at or proposal.submitted_at)
    check_by_end_of(calendar.schedule, now, received_on + ONE_DAY, Term("The answer"), "NAMEX 3.1.7")


def without_client(plan: Plan, former_client: str, left_at: datetime) -> Ending | None:
    """The loss of its admission ends a client's proposals. A suspension does not, since it may be lifted in time."""
    tomorrow = plan.calendar.date_of(left_at) + ONE_DAY
    if former_client not in plan.proposal.clients or not plan.next_date(tomorrow):
        return None
    reason = Explanation("proposal_end.client_left", client=former_client)
    ended = plan.proposal.ended(tomorrow, ProposalStatus.CANCELLED, reason)
    return Ending(ended, tomorrow, Explanation("list_change.cancelled"))
