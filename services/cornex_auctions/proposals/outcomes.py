"""Brings what happens in matching back into the Consolidated List and the proposals."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from cornex.api.matching.v1 import mini_session_pb2 as sessions
from cornex.api.matching.v1.events_pb2 import MiniSessionChanged, NoticePublished, OpeningPriceChanged
from cornex_auctions.domain.proposals.entry import Entry, EntryStatus, SessionNews
from cornex_auctions.domain.proposals.plan import Plan
from cornex_auctions.domain.proposals.standing import after_auction
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.entries import find_entry, publish_version, save_entry
from cornex_auctions.proposals.list_revisions import ListRevisions
from cornex_auctions.proposals.messages import entry_record, result_from
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.records.fields import decimal_from
from cornex_core.explanation import Explanation
from cornex_reference.auction_terms import FAILURES_BY_NUMBER, auction_terms_from
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment

_STATUSES = {
    sessions.MINI_SESSION_STATUS_SCHEDULED: EntryStatus.LISTED,
    sessions.MINI_SESSION_STATUS_OPEN: EntryStatus.LISTED,
    sessions.MINI_SESSION_STATUS_SUSPENDED: EntryStatus.SUSPENDED,
    sessions.MINI_SESSION_STATUS_ACCOMPLISHED: EntryStatus.ACCOMPLISHED,
    sessions.MINI_SESSION_STATUS_NOT_ACCOMPLISHED: EntryStatus.NOT_ACCOMPLISHED,
    sessions.MINI_SESSION_STATUS_CANCELLED: EntryStatus.CANCELLED,
}


class SessionOutcomes:
    def __init__(
        self, directory: AuctionDirectory, book: ProposalBook, the_list: ConsolidatedList, revisions: ListRevisions
    ) -> None:
        self._directory = directory
        self._book = book
        self._list = the_list
        self._revisions = revisions

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, at: datetime) -> None:
        before, news = self._entry(tx, event.auction_id), _news(event, at)
        has_opened = event.status == sessions.MINI_SESSION_STATUS_OPEN and event.HasField("session")
        if has_opened and not (opened := before.opened_on(auction_terms_from(event.session.terms))).reads_as(before):
            publish_version(tx, [record := entry_record(opened)], Explanation("list_change.opened"))
            before = replace(opened, version=record.version)
        if not (entry := before.after(news)):
            return
        save_entry(tx, entry)
        if news.is_over or news.failure:
            plan = Plan(self._book.find(tx, entry.proposal_id), self._directory.calendar())
            proposal = after_auction(plan, entry.day, result_from(event.series_result))
            self._list.revise(tx, proposal, Explanation("list_change.series_price"))

    def opening_price_changed(self, tx: Transaction, event: OpeningPriceChanged, _: datetime) -> None:
        """Without a login it is automatic improvement, which the List does not follow."""
        if event.login:
            save_entry(tx, replace(self._entry(tx, event.auction_id), client_price=Decimal(event.price)))

    def notice_published(self, tx: Transaction, event: NoticePublished, _: datetime) -> None:
        slots = [(self._entry(tx, slot.auction_id), slot) for slot in event.notice.timetable]
        if moved := [
            new for old, slot in slots if (new := old.rescheduled(moment(slot.starts_at), moment(slot.ends_at))) != old
        ]:
            publish_version(tx, [entry_record(each) for each in moved], Explanation("list_change.timetable"))

    def _entry(self, tx: Transaction, auction_id: int) -> Entry:
        """As it stands once the revisions that are under way have reached it."""
        entry, changes = find_entry(tx, auction_id), tx.change_count
        self._revisions.catch_up(tx, entry.proposal_id)
        return entry if tx.change_count == changes else find_entry(tx, auction_id)


def _news(event: MiniSessionChanged, at: datetime) -> SessionNews:
    session, failure = event.session, FAILURES_BY_NUMBER.get(event.session.failure)
    return SessionNews(
        status=_STATUSES[event.status],
        at=at,
        failure=failure.explanation if failure else None,
        opening_price=decimal_from(session.opening_price),
        client_price=decimal_from(session.client_price),
    )
