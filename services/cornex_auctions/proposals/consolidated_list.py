"""Keeps the Consolidated List in step with the proposals and the calendar.

Whatever changes, each proposal's entries are compared with what it now calls for, and the differences are published.
On its day an auction belongs to matching: only a cancellation that an outage has held up still touches it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuctionChanged, AuctionListed
from cornex.api.registry.v1.events_pb2 import CommodityChanged
from cornex_auctions.domain.deadlines import Deadline
from cornex_auctions.proposals.list_versions import publish_version
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.proposals.standing import update_standing
from cornex_auctions.store import auctions
from cornex_core.venue import Venue
from cornex_reference.auction_terms import priced_by_series
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp

LISTING_TIMER = "list_auction"


class ConsolidatedList:
    def __init__(self, directory: Directory, book: ProposalBook, venue: Venue) -> None:
        self._directory = directory
        self._book = book
        self._listing = Deadline(venue.listing_business_days, venue.listing_time)

    def load(self, _: Transaction) -> None:
        self._known_calendar = self._directory.schedule.calendar

    def list_due(self, tx: Transaction, _: str) -> None:
        """A day's list appears three business days ahead (NAMEX 3.2.2)."""
        self.revise(tx, self._book.open(), "Auctions were listed")

    def calendar_changed(self, tx: Transaction, _: object, at: datetime) -> None:
        proposals = [changed(each, lost_dates=self._lost_dates(each)) for each in self._book.open()]
        self._known_calendar = self._directory.schedule.calendar
        self.revise(tx, proposals, "The calendar changed", as_of=at, with_notice=True)

    def _lost_dates(self, proposal: api.Proposal) -> list[str]:
        """A client may ask for a day off (NAMEX 2.10.1). One that asked for a business day did not."""
        plan, calendar = Plan(self._directory, proposal), self._directory.schedule.calendar
        return [
            day.isoformat()
            for day in plan.stated_dates
            if not (plan.is_series or calendar.is_business_day(day))
            and (self._known_calendar.is_business_day(day) or day.isoformat() in proposal.lost_dates)
        ]

    def commodity_changed(self, tx: Transaction, event: CommodityChanged, at: datetime) -> None:
        affected = [each for each in self._book.open() if each.terms.commodity == event.commodity.code]
        self.revise(tx, affected, "The Specification changed", as_of=at)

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
        eve = min(tx.now, self._directory.schedule.at(from_date - ONE_DAY, time.min))
        return self.revise(tx, [ended], public_reason, as_of=eve)[0]

    def revise(
        self,
        tx: Transaction,
        proposals: Sequence[api.Proposal],
        reason: str,
        as_of: datetime | None = None,
        price_restated_from: date = date.max,
        with_notice: bool = False,
    ) -> list[api.Proposal]:
        """Store these proposals, and publish a version of each day's list that they change.

        `as_of` is when the cause happened. If an outage has held it up, it can still cancel today's auctions.
        `with_notice` has members told of each auction that is cancelled.
        """
        schedule, revised = self._directory.schedule, []
        differences: dict[str, list[api.Auction]] = defaultdict(list)
        for proposal in map(changed, proposals):
            plan = Plan(self._directory, proposal)
            listed = _live_entries(tx, proposal, schedule.date_of(as_of or tx.now))
            for entry in self._differences(tx, proposal, plan, listed, price_restated_from):
                if not entry.auction_id:
                    entry.auction_id = tx.next_number("auction")
                    proposal.auction_ids.append(entry.auction_id)
                if entry.status == api.AUCTION_STATUS_CANCELLED:
                    entry.status_reason = reason
                differences[entry.date].append(entry)
            is_open = update_standing(self._directory, proposal, schedule.date_of(tx.now))
            if not proposal.auction_ids and (next_date := plan.next_date(schedule.date_of(tx.now))):
                proposal.listing_at.FromDatetime(self._listing.of(schedule, next_date))
            self._book.save(tx, proposal, is_open)
            revised.append(proposal)
        for day, entries in sorted(differences.items()):
            restated = day >= price_restated_from.isoformat()
            for before, entry in zip(entries, publish_version(tx, entries, reason), strict=True):
                if before.version:
                    told = with_notice and entry.status == api.AUCTION_STATUS_CANCELLED
                    tx.emit(AuctionChanged(auction=entry, opening_price_restated=restated, with_notice=told))
                else:
                    tx.emit(AuctionListed(auction=entry))
        if self._book.open():
            tx.timers.set(LISTING_TIMER, "", self._listing.next_after(schedule, tx.now))
        return revised

    def _differences(
        self, tx: Transaction, proposal: api.Proposal, plan: Plan, listed: dict[date, api.Auction], restated_from: date
    ) -> Iterator[api.Auction]:
        schedule = self._directory.schedule
        due_through = self._listing.last_day_reached(schedule, tx.now)
        for day, entry in sorted(listed.items()):
            if entry.status == api.AUCTION_STATUS_LISTED and not plan.dates(day, day):
                yield changed(entry, status=api.AUCTION_STATUS_CANCELLED)
        if proposal.awaited_clients:
            return
        for day in plan.dates(schedule.date_of(tx.now) + ONE_DAY, max([due_through, *listed])):
            if day <= schedule.date_of(tx.actual_time):
                # This timer fires late, after an outage, and members would get no notice at all.
                if day not in listed and not proposal.ended_from:
                    proposal.status_reason = f"The exchange was down until too late to list the auction on {day}"
                continue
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
            if day >= restated_from:
                entry.ClearField("client_price")
            if (entry != before or day >= restated_from) and (day in listed or day <= due_through):
                yield entry


def _live_entries(tx: Transaction, proposal: api.Proposal, after: date) -> dict[date, api.Auction]:
    stored = tx.records(auctions, api.Auction, auctions.c.proposal_id == proposal.proposal_id, auctions.c.date > after)
    return {date.fromisoformat(each.date): each for each in stored if each.status != api.AUCTION_STATUS_CANCELLED}
