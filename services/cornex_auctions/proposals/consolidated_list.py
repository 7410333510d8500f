"""Stores each change to a proposal, and publishes what it changes in the Consolidated List."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial

from cornex.api.auctions.v1.events_pb2 import AuctionChanged, AuctionListed
from cornex_auctions.domain.deadlines import ONE_DAY
from cornex_auctions.domain.proposals.endings import Ending
from cornex_auctions.domain.proposals.entry import Entry, EntryStatus
from cornex_auctions.domain.proposals.listing import Revision, revised
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.entries import entries_of, publish_version
from cornex_auctions.proposals.messages import entry_record, worded_entry
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction

LISTING_TIMER = "list_auction"
LISTED = Explanation("list_change.listed")


class ConsolidatedList:
    def __init__(self, directory: AuctionDirectory, book: ProposalBook) -> None:
        self._directory = directory
        self._book = book

    def list_due(self, tx: Transaction, _: str) -> None:
        self.revise(tx, self._book.open(), LISTED)

    def end(self, tx: Transaction, ending: Ending) -> Proposal:
        after = min(self._directory.calendar().date_of(tx.now), ending.from_date - ONE_DAY)
        return self.revise(tx, [ending.proposal], ending.public_reason, after=after)[0]

    def revise(
        self,
        tx: Transaction,
        proposals: Sequence[Proposal],
        reason: Explanation,
        *,
        after: date | None = None,
        price_restated_from: date | None = None,
        with_notice: bool = False,
    ) -> list[Proposal]:
        """Store these proposals, and publish a version of each day's list that they change.

        Entries `after` today are revised. A cause that an outage has held up gives its own day, and so can still cancel
        today's auctions. `with_notice` has members told of each auction that is cancelled.
        """
        calendar, revision = self._directory.calendar(), Revision(reason, tx.now, tx.actual_time, price_restated_from)
        stored, by_day = [], defaultdict(list)
        for proposal in proposals:
            published = entries_of(tx, proposal.proposal_id, after or calendar.date_of(tx.now))
            result = revised(Plan(proposal, calendar), published, revision, partial(tx.next_number, "auction"))
            self._book.save(tx, result.proposal, result.is_open)
            stored.append(result.proposal)
            for entry in result.entries:
                by_day[entry.day].append(entry)
        for day in sorted(by_day):
            _publish(tx, by_day[day], revision, with_notice)
        if self._book.has_open():
            tx.timers.set(LISTING_TIMER, "", calendar.listing_time.next_after(calendar.schedule, tx.now))
        return stored


def _publish(tx: Transaction, entries: Sequence[Entry], revision: Revision, with_notice: bool) -> None:
    for before, entry in zip(entries, publish_version(tx, entries, revision.reason), strict=True):
        auction = worded_entry(entry_record(entry))
        if before.version:
            restated = revision.restates_price_on(entry.day)
            told = with_notice and entry.status is EntryStatus.CANCELLED
            tx.emit(AuctionChanged(auction=auction, opening_price_restated=restated, with_notice=told))
        else:
            tx.emit(AuctionListed(auction=auction))
