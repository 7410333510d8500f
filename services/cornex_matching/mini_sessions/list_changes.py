"""Applies amendments to the Consolidated List. They are made a day ahead, but an outage can deliver them late."""

from datetime import datetime

from cornex.api.auctions.v1.auctions_pb2 import AUCTION_STATUS_CANCELLED
from cornex.api.auctions.v1.events_pb2 import AuctionChanged
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.scheduling import Scheduling
from cornex_matching.mini_sessions.sessions import WAITING, Sessions
from cornex_matching.notices import publish
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment


class ListChanges:
    def __init__(self, directory: Directory, sessions: Sessions, scheduling: Scheduling, closing: Closing) -> None:
        self._directory = directory
        self._sessions = sessions
        self._scheduling = scheduling
        self._closing = closing

    def auction_changed(self, tx: Transaction, event: AuctionChanged, _: datetime) -> None:
        listed = event.auction
        session = self._sessions.find(tx, listed.auction_id)
        old = session.record
        terms, cancelled = self._scheduling.terms_of(tx, listed), listed.status == AUCTION_STATUS_CANCELLED
        # An amended opening price is the client's later word.
        client_price = None if event.opening_price_restated else old.client_price or None
        record = changed(old, series_since=listed.series_since or None, client_price=client_price)
        if old.status == api.MINI_SESSION_STATUS_CANCELLED or (not cancelled and terms == old.terms and record == old):
            return
        if old.status == api.MINI_SESSION_STATUS_ACCOMPLISHED:
            text = (
                f"A change to auction {old.auction_id} reached the trading system only after its agreements were made. "
                "Their parties may apply for annulment (NAMEX 3.6.11)."
            )
            notice = api.Notice(kind=api.NOTICE_KIND_INFORMATION, text=text, auction_ids=[old.auction_id])
            publish(tx, self._directory.schedule, notice)
            return
        if cancelled:
            self._closing.cancel(tx, session)
            if event.with_notice:
                self._closing.tell_of_cancellation(tx, session, listed.status_reason)
            return
        is_open = old.status == api.MINI_SESSION_STATUS_OPEN
        if old.status in WAITING:
            self._scheduling.schedule(tx, record, terms, old.status)
        elif is_open and (session.orders or moment(terms.ends_at) <= tx.now):
            self._closing.fail(tx, session, api.FAILURE_REASON_TERMS_CHANGED)
        elif is_open or (old.may_be_held_again and not session.orders and moment(terms.ends_at) > tx.now):
            self._scheduling.schedule(tx, record, terms)
