"""Applies amendments to the Consolidated List. They are made a day ahead, but an outage can deliver them late."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import AUCTION_STATUS_CANCELLED
from cornex.api.auctions.v1.events_pb2 import AuctionChanged
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.scheduling import Scheduling
from cornex_matching.mini_sessions.sessions import WAITING, Sessions
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, moment


class ListChanges:
    def __init__(self, sessions: Sessions, scheduling: Scheduling, closing: Closing) -> None:
        self._sessions = sessions
        self._scheduling = scheduling
        self._closing = closing

    def auction_changed(self, tx: Transaction, event: AuctionChanged, _: datetime) -> None:
        listed = event.auction
        session = self._sessions.find(tx, listed.auction_id)
        old = session.record
        if old.status == api.MINI_SESSION_STATUS_ACCOMPLISHED:
            return
        if listed.status == AUCTION_STATUS_CANCELLED:
            self._closing.cancel(tx, session)
            return
        terms = self._scheduling.terms_of(tx, listed)
        if (terms, listed.series_since) == (old.terms, old.series_since):
            return
        repriced = Fraction(terms.opening_price) != Fraction(old.terms.opening_price)
        # An amended opening price is the client's later word. A series' result is not its word at all.
        restated = repriced and (not terms.series or listed.series_since == listed.date)
        record = changed(
            old, series_since=listed.series_since or None, price_set_by_client=old.price_set_by_client and not restated
        )
        is_open = old.status == api.MINI_SESSION_STATUS_OPEN
        if old.status in WAITING:
            self._scheduling.schedule(tx, record, terms, old.status)
        elif is_open and (session.orders or moment(terms.ends_at) <= tx.now):
            self._closing.fail(tx, session, api.FAILURE_REASON_TERMS_CHANGED)
        elif is_open or (old.may_be_held_again and not session.orders and moment(terms.ends_at) > tx.now):
            self._scheduling.schedule(tx, record, terms)
