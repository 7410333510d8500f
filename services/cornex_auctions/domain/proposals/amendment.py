"""Amending a proposal from one of its auctions on (NAMEX 3.1.8, 3.1.9).

A proposal's terms come in periods. An amendment starts a period with the first auction that it changes, and then
changes that period and all later ones, so that amendments from different dates add up.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.change_dates import first_date_of_change
from cornex_auctions.domain.proposals.open_proposals import OpenProposals
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.submission import MAX_DATES
from cornex_auctions.domain.proposals.term_changes import TermChanges
from cornex_auctions.domain.proposals.terms import check_terms
from cornex_auctions.domain.proposals.units import (
    SalesUnder,
    check_units_at_one_time,
    check_units_cover,
    with_documents,
    with_units_sold,
)
from cornex_core.auction_terms import AuctionTerms
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import against_rules, invalid

MAX_PENDING_AMENDMENTS = 20


class Amended(NamedTuple):
    """A proposal as an amendment leaves it.

    `warning` names the auctions that the amendment is too late for.

    From `price_restated_from` on, the new opening price overrides a Client's Transaction (NAMEX 3.2.3).
    """

    proposal: Proposal
    warning: Explanation | None
    price_restated_from: date | None


def amended(
    plan: Plan,
    changes: TermChanges,
    asked_from: date | None,
    now: datetime,
    open_proposals: OpenProposals,
    sales_under: SalesUnder,
) -> Amended:
    """The amended proposal must pass what a new one would."""
    old, calendar, today = plan.proposal, plan.calendar, plan.calendar.date_of(now)
    changes.check_keeps_identity(old)
    day, warning = _first_date(plan, changes, asked_from, now)
    proposal = _with_dates(plan, day, changes.dates)
    day = changes.dates[0] if changes.dates else day
    if old.is_series and changes.opening_price is not None:
        proposal = replace(proposal, series_restarts=_restarts(plan, day, today))
    proposal = with_units_sold(with_documents(proposal, changes.documents, calendar, today), sales_under)
    proposal = _with_changes(Plan(proposal, calendar), changes, day, today)

    new_plan = Plan(proposal, calendar)
    check_units_at_one_time(new_plan, open_proposals, day)
    if changes.dates:
        for new_date in changes.dates:
            calendar.check_new_date(new_date, old.terms, now)
        open_proposals.places(old.client, calendar, amending=old.proposal_id).take(new_plan, day)
        proposal = replace(proposal, dates_amended_at=now)
    restates_price = changes.opening_price is not None and not old.is_series
    return Amended(proposal, warning, day if restates_price else None)


def _first_date(
    plan: Plan, changes: TermChanges, asked_from: date | None, now: datetime
) -> tuple[date, Explanation | None]:
    """Any term changes until the fourth business day (NAMEX 3.1.8), and only some until the last (NAMEX 3.1.9)."""
    calendar = plan.calendar
    if early := changes.due_early(plan.proposal.is_series):
        papers = Explanation("proposal_warning.changes_to", fields=early)
        return first_date_of_change(plan, asked_from, now, calendar.proposal_deadline, papers, "NAMEX 3.1.8")
    return first_date_of_change(plan, asked_from, now, calendar.last_deadline, Term("Amendments"), "NAMEX 3.1.9")


def _with_dates(plan: Plan, day: date, new_dates: Sequence[date]) -> Proposal:
    """New dates replace those from `day` on, and a period of terms starts with the first auction to change."""
    proposal, first, dates, lost = plan.proposal, day, plan.stated_dates, plan.proposal.lost_dates
    if new_dates:
        first, kept = new_dates[0], [each for each in dates if each < day]
        if kept and first <= kept[-1]:
            raise invalid("BAD_DATE.before_kept", date=first, kept_date=kept[-1])
        if proposal.ended_from and new_dates[-1] >= proposal.ended_from:
            raise invalid("BAD_DATE.after_end", ended_from=proposal.ended_from)
        dates, lost = [*kept, *new_dates], tuple(each for each in lost if each < day)
        check_count(len(dates), "number of dates", 1, MAX_DATES + 1)
    periods = (
        *(each for each in plan.periods if plan.date_of(each) < min(day, first)),
        plan.moved_to(plan.terms_on(max(day, first)), first),
        *(each for each in plan.periods if plan.date_of(each) > max(day, first)),
    )
    return replace(proposal, terms=periods[0], later_terms=periods[1:], more_dates=tuple(dates[1:]), lost_dates=lost)


def _restarts(plan: Plan, day: date, today: date) -> tuple[date, ...]:
    """An amended opening price starts a series afresh on its date (NAMEX 3.1.3), and overrides later restarts."""
    in_force = plan.priced_since(today)
    return *(each for each in plan.proposal.series_restarts if in_force <= each < day), day


def _with_changes(plan: Plan, changes: TermChanges, day: date, today: date) -> Proposal:
    proposal, schedule, periods = plan.proposal, plan.calendar.schedule, []
    for terms in plan.periods:
        if (starts_on := plan.date_of(terms)) >= day:
            terms = changes.applied_to(terms, schedule, plan.takes_result(starts_on))
            check_terms(terms, schedule)
        periods.append(terms)
    for terms in _in_force_from(plan, periods, plan.next_date(today + ONE_DAY) or day):
        # New documents replace the old for every auction still to come, not only for those that change.
        if changes.documents or plan.date_of(terms) >= day:
            check_units_cover(proposal, terms)
    past = [each for each in periods[1:] if plan.date_of(each) <= today]
    pending = periods[1 + len(past) :]
    if len(pending) > MAX_PENDING_AMENDMENTS:
        raise against_rules("TOO_MANY_CHANGES.amendments", most=MAX_PENDING_AMENDMENTS)
    return replace(proposal, terms=periods[0], later_terms=(*past[-1:], *pending), amended_from=day)


def _in_force_from(plan: Plan, periods: Sequence[AuctionTerms], day: date) -> Sequence[AuctionTerms]:
    superseded = sum(plan.date_of(each) <= day for each in periods[1:])
    return periods[superseded:]
