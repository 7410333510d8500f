"""Brings what happens in matching back into the Consolidated List and the proposals."""

from datetime import date, datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.matching.v1 import mini_session_pb2
from cornex.api.matching.v1.events_pb2 import MiniSessionChanged, NoticePublished, OpeningPriceChanged
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.list_versions import entry, publish_version, save_entry
from cornex_auctions.proposals.plan import ONE_DAY, Plan
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_reference.auction_terms import FAILURES, in_slot
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp

_STATUSES = {
    mini_session_pb2.MINI_SESSION_STATUS_SCHEDULED: api.AUCTION_STATUS_LISTED,
    mini_session_pb2.MINI_SESSION_STATUS_OPEN: api.AUCTION_STATUS_LISTED,
    mini_session_pb2.MINI_SESSION_STATUS_SUSPENDED: api.AUCTION_STATUS_SUSPENDED,
    mini_session_pb2.MINI_SESSION_STATUS_ACCOMPLISHED: api.AUCTION_STATUS_ACCOMPLISHED,
    mini_session_pb2.MINI_SESSION_STATUS_NOT_ACCOMPLISHED: api.AUCTION_STATUS_NOT_ACCOMPLISHED,
    mini_session_pb2.MINI_SESSION_STATUS_CANCELLED: api.AUCTION_STATUS_CANCELLED,
}


class Outcomes:
    def __init__(self, directory: Directory, book: ProposalBook, consolidated_list: ConsolidatedList) -> None:
        self._directory = directory
        self._book = book
        self._list = consolidated_list

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, at: datetime) -> None:
        auction, status = entry(tx, event.auction_id), _STATUSES[event.status]
        session = event.session
        opened = event.status == mini_session_pb2.MINI_SESSION_STATUS_OPEN and event.HasField("session")
        if opened and (auction.price_is_provisional or auction.terms != session.terms):
            # An outage kept the two services apart. The List, and the registers after it, must say what was traded.
            as_opened = changed(auction, terms=session.terms, price_is_provisional=False)
            (auction,) = publish_version(tx, [as_opened], "An auction opened on these terms")
        # Matching may have said this before it heard of the cancellation. Only agreements are beyond recall.
        if auction.status == api.AUCTION_STATUS_CANCELLED and status != api.AUCTION_STATUS_ACCOMPLISHED:
            return
        is_over = status in (api.AUCTION_STATUS_ACCOMPLISHED, api.AUCTION_STATUS_NOT_ACCOMPLISHED)
        final_price = session.opening_price if is_over else ""
        auction = changed(auction, client_price=session.client_price or None, final_opening_price=final_price or None)
        if status != auction.status:
            closed_at = None if status == api.AUCTION_STATUS_LISTED else timestamp(at)
            auction = changed(auction, status=status, closed_at=closed_at, status_reason=FAILURES.get(session.failure))
        save_entry(tx, auction)
        if is_over or session.failure:
            self._closed(tx, auction, event)

    def _closed(self, tx: Transaction, auction: api.Auction, event: MiniSessionChanged) -> None:
        proposal = changed(self._book.find(tx, auction.proposal_id))
        if event.HasField("series_result") and event.series_result.date >= proposal.series_result.date:
            proposal.series_result.CopyFrom(event.series_result)
        is_last = not Plan(self._directory, proposal).next_date(date.fromisoformat(auction.date) + ONE_DAY)
        if is_last and proposal.status == api.PROPOSAL_STATUS_ACCEPTED:
            proposal.status = api.PROPOSAL_STATUS_COMPLETED
        self._list.revise(tx, [proposal], "A series' opening price was updated")

    def opening_price_changed(self, tx: Transaction, event: OpeningPriceChanged, _: datetime) -> None:
        if event.login:
            save_entry(tx, changed(entry(tx, event.auction_id), client_price=event.price))

    def notice_published(self, tx: Transaction, event: NoticePublished, _: datetime) -> None:
        """The List shows a new timetable too (NAMEX 6.5)."""
        entries = [(entry(tx, slot.auction_id), slot) for slot in event.notice.timetable]
        if moved := [
            changed(old, terms=new) for old, slot in entries if (new := in_slot(old.terms, slot)) != old.terms
        ]:
            publish_version(tx, moved, "Trading resumes on a new timetable")
