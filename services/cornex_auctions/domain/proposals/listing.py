"""The Consolidated List: which entries a proposal calls for (NAMEX 3.2.2).

Whatever changes, a proposal's entries are compared with what it now calls for, and the differences are published.
On its day an auction belongs to matching: only a cancellation that an outage has held up still touches it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.entry import Entry, EntryStatus
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.standing import as_it_stands
from cornex_core.explanation import Explanation


@dataclass(frozen=True)
class Revision:
    """One occasion to bring the List up to date. `published_at` is later than `now` only after an outage."""

    reason: Explanation
    now: datetime
    published_at: datetime
    price_restated_from: date | None = None

    def restates_price_on(self, day: date) -> bool:
        return self.price_restated_from is not None and day >= self.price_restated_from


class Revised(NamedTuple):
    """What bringing the List up to date comes to for one proposal.

    A proposal is open while it has an auction today or later. `entries` are those to add, change or cancel.
    """

    proposal: Proposal
    is_open: bool
    entries: list[Entry]


def revised(plan: Plan, published: Iterable[Entry], revision: Revision, next_number: Callable[[], int]) -> Revised:
    """`published` has the proposal's entries that may still be changed."""
    proposal, calendar = plan.proposal, plan.calendar
    today = calendar.date_of(revision.now)
    listed = {each.day: each for each in published if each.status is not EntryStatus.CANCELLED}
    entries = list(_cancellations(plan, listed, revision.reason))
    due_through = calendar.listed_through(revision.now)
    dates = [] if proposal.awaited_clients else plan.held_dates(today + ONE_DAY, max([due_through, *listed]))
    for day in dates:
        if day <= calendar.date_of(revision.published_at):
            # No auction is listed on its own day, since members would get no notice at all.
            if day not in listed and not proposal.ended_from:
                proposal = replace(proposal, status_reason=Explanation("proposal_end.not_listed", date=day))
        elif day in listed:
            entry = _brought_up_to_date(listed[day], plan, revision)
            if not entry.reads_as(listed[day]) or revision.restates_price_on(day):
                entries.append(entry)
        elif day <= due_through:
            new = Entry(
                next_number(), proposal.proposal_id, proposal.client, day, proposal.terms, revision.published_at
            )
            entries.append(_brought_up_to_date(new, plan, revision))
            proposal = replace(proposal, auction_ids=(*proposal.auction_ids, new.auction_id))
    return waiting(Plan(proposal, calendar), today)._replace(entries=entries)


def waiting(plan: Plan, today: date) -> Revised:
    """For a proposal with no entry to add or change. Until it has its first, it tells when that will appear."""
    proposal, calendar = plan.proposal, plan.calendar
    if not proposal.auction_ids and (next_date := plan.next_date(today)):
        proposal = replace(proposal, listing_at=calendar.listing_time.of(calendar.schedule, next_date))
    return Revised(*as_it_stands(Plan(proposal, calendar), today), [])


def is_due(proposal: Proposal, calendar: AuctionCalendar, due_through: date) -> bool:
    """Whether the passing of days can change it, once the lists up to this date are out. Until then it only waits."""
    return bool(proposal.auction_ids) or calendar.date_of(proposal.terms.starts_at) <= due_through


def _cancellations(plan: Plan, listed: Mapping[date, Entry], reason: Explanation) -> Iterator[Entry]:
    for day, entry in sorted(listed.items()):
        if entry.status is EntryStatus.LISTED and not plan.is_held_on(day):
            yield replace(entry, status=EntryStatus.CANCELLED, status_reason=reason)


def _brought_up_to_date(entry: Entry, plan: Plan, revision: Revision) -> Entry:
    day = entry.day
    return replace(
        entry,
        terms=plan.listed_terms_on(day),
        series_since=plan.series_since(day),
        price_is_provisional=plan.price_is_provisional(day),
        client_price=None if revision.restates_price_on(day) else entry.client_price,
    )
