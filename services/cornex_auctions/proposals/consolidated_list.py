"""Keeps the Consolidated List in step with the proposals and the calendar.

Whatever changes, each proposal's entries are compared with what it now calls for, and the differences are published.
Today's entries are left alone: on its day an auction belongs to matching.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuctionChanged, AuctionListed
from cornex_auctions.domain.deadlines import Deadline
from cornex_auctions.proposals.list_versions import publish_version
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.store import auctions
from cornex_runtime.auction_terms import priced_by_series
from cornex_runtime.directory import Directory
from cornex_runtime.settings import Venue
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, timestamp

LISTING_TIMER = "list_auction"
# A series has no end, so it is warned about what lies this far ahead.
_SERIES_WARNING = timedelta(days=31)


class ConsolidatedList:
    def __init__(self, directory: Directory, book: ProposalBook, venue: Venue) -> None:
        self._directory = directory
        self._book = book
        self._listing = Deadline(venue.listing_business_days, venue.listing_time)

    def list_due(self, tx: Transaction, _: str) -> None:
        """A day's list appears three business days ahead (NAMEX 3.2.2)."""
        self.revise(tx, self._book.open(), "Auctions were listed")

    def calendar_changed(self, tx: Transaction, _: object, __: datetime) -> None:
        self.revise(tx, self._book.open(), "The calendar changed")

    def end(
        self,
        tx: Transaction,
        proposal: api.Proposal,
        from_date: date,
        status: api.ProposalStatus.ValueType,
        private_reason: str,
        public_reason: str,
    ) -> api.Proposal:
        """Hold none of the proposal's auctions on or after a date."""
        ended_from = min(from_date.isoformat(), proposal.ended_from or date.max.isoformat())
        ended = changed(proposal, status=status, status_reason=private_reason, ended_from=ended_from)
        return self.revise(tx, [ended], public_reason)[0]

    def revise(self, tx: Transaction, proposals: Sequence[api.Proposal], reason: str) -> list[api.Proposal]:
        """Store these proposals, and publish a version of each day's list that they change."""
        schedule, revised = self._directory.schedule, []
        today = schedule.date_of(tx.now)
        differences: dict[str, list[api.Auction]] = defaultdict(list)
        for proposal in map(changed, proposals):
            plan = Plan(self._directory, proposal)
            for entry in self._differences(tx, proposal, plan, today):
                if not entry.auction_id:
                    entry.auction_id = tx.next_number("auction")
                    proposal.auction_ids.append(entry.auction_id)
                differences[entry.date].append(entry)
            next_date = plan.next_date(today)
            if next_date and not proposal.auction_ids:
                proposal.listing_at.FromDatetime(self._listing.of(schedule, next_date))
            # The break can move again, and give an auction its date back.
            is_open = bool(next_date or plan.dates_in_break(today))
            if not is_open and proposal.status == api.PROPOSAL_STATUS_ACCEPTED:
                proposal.status = api.PROPOSAL_STATUS_COMPLETED
            proposal.warnings[:] = self._warnings(plan, today)
            self._book.save(tx, proposal, is_open)
            revised.append(proposal)
        for _, entries in sorted(differences.items()):
            for before, entry in zip(entries, publish_version(tx, entries, reason), strict=True):
                tx.emit(AuctionChanged(auction=entry) if before.version else AuctionListed(auction=entry))
        if self._book.open():
            tx.timers.set(LISTING_TIMER, "", self._listing.next_after(schedule, tx.now))
        return revised

    def _differences(self, tx: Transaction, proposal: api.Proposal, plan: Plan, today: date) -> Iterator[api.Auction]:
        stored = tx.records(
            auctions, api.Auction, auctions.c.proposal_id == proposal.proposal_id, auctions.c.date > today
        )
        listed = {date.fromisoformat(each.date): each for each in stored if each.status == api.AUCTION_STATUS_LISTED}
        due_through = self._listing.last_day_reached(self._directory.schedule, tx.now)
        wanted = [] if proposal.awaited_clients else plan.dates(today + ONE_DAY, max([due_through, *listed]))
        for day in sorted(listed.keys() - set(wanted)):
            yield changed(listed[day], status=api.AUCTION_STATUS_CANCELLED)
        for day in wanted:
            before = listed.get(day) or api.Auction(
                date=day.isoformat(),
                client=proposal.client,
                status=api.AUCTION_STATUS_LISTED,
                listed_at=timestamp(tx.actual_time),
                proposal_id=proposal.proposal_id,
            )
            since = plan.priced_since(day).isoformat() if plan.is_series else ""
            entry = changed(
                before,
                terms=priced_by_series(plan.terms_on(day), since, before.date, proposal.series_result),
                series_since=since or None,
                price_is_provisional=plan.price_is_provisional(day),
            )
            if entry != before and (day in listed or day <= due_through):
                yield entry

    def _warnings(self, plan: Plan, today: date) -> list[str]:
        warnings, first = [], max(today, plan.stated_dates[0])
        dates = plan.dates(first, first + _SERIES_WARNING if plan.is_series else date.max)
        for year in sorted({day.year for day in dates}):
            if not self._directory.year(year).confirmed:
                warnings.append(
                    f"The operator has not confirmed the calendar of {year}. "
                    "Its business days, and with them deadlines and dates, may still change."
                )
        if days_off := [day for day in dates if not self._directory.schedule.calendar.is_business_day(day)]:
            warnings.append(f"The exchange may decline auctions on days off (NAMEX 3.1.7): {_listed(days_off)}.")
        if lost := plan.dates_in_break(today):
            warnings.append(f"No auction is held in the yearly break (NAMEX 2.10.2): {_listed(lost)}.")
        return warnings


def _listed(dates: Sequence[date]) -> str:
    return ", ".join(map(date.isoformat, dates))
