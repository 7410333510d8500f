"""The mini sessions as of the last commit. They belong to the event loop, so reads never hold up an order."""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass

from cachetools import LRUCache

from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_matching.domain.mini_sessions.records import MiniSession
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.mini_sessions.messages import worded_orders
from cornex_matching.mini_sessions.shown_session import Heading, ShownSession
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.wakeups import Wakeups

# Closed sessions that have been read are kept up to so many orders in all, at about a kilobyte each.
_KEPT_ORDERS = 20_000
# What a session takes beside its orders, as a number of orders.
_HEADING_ORDERS = 10


@dataclass(frozen=True)
class SessionChanges:
    """Each session that has changed, with only the orders that have. If `whole`, they are all that there is."""

    sessions: list[tuple[Heading, Iterable[api.AuctionOrder]]]
    whole: bool


class PublishedSessions:
    """The read model of the sessions that may still trade, and of the closed ones that were last read."""

    def __init__(self, running: Kept[RunningSessions]) -> None:
        self._running = running
        self._sessions: dict[int, ShownSession] = {}
        self._closed: LRUCache[int, ShownSession] = LRUCache(
            _KEPT_ORDERS, lambda closed: min(closed.order_count + _HEADING_ORDERS, _KEPT_ORDERS)
        )
        self._wakeups: Wakeups[int] = Wakeups()
        self._unpublished: dict[int, tuple[MiniSession, dict[int, api.AuctionOrder]]] = {}

    def get(self, auction_id: int) -> ShownSession | None:
        return self._sessions.get(auction_id) or self._closed.get(auction_id)

    def next_change(self, auction_id: int) -> asyncio.Event:
        return self._wakeups.next_change(auction_id)

    def keep_closed(self, closed: ShownSession) -> None:
        """It must be as the last commit left it."""
        self._closed[closed.heading.auction_id] = closed

    def note(self, session: MiniSession, order: api.AuctionOrder | None = None) -> None:
        """On the writer's thread: the coming commit changes this session, and perhaps one of its orders."""
        _, orders = self._unpublished.get(session.auction_id, (session, {}))
        self._unpublished[session.auction_id] = session, orders
        if order:
            orders[order.order_id] = order

    def take_changes(self, tx: Transaction, whole: bool) -> SessionChanges:
        changed, self._unpublished = list(self._unpublished.values()), {}
        if whole:
            changed = [(each, worded_orders(each)) for each in self._running.state.in_order()]
        return SessionChanges([(Heading.of(session), orders.values()) for session, orders in changed], whole)

    def apply(self, changes: SessionChanges, sequence: int) -> None:
        if changes.whole:
            self._sessions = {}
            self._closed.clear()
            self._wakeups.wake_all()
        for heading, orders in changes.sessions:
            self._closed.pop(heading.auction_id, None)
            if heading.is_closed:
                self._sessions.pop(heading.auction_id, None)
            else:
                self._sessions.setdefault(heading.auction_id, ShownSession(heading)).change(heading, orders)
            self._wakeups.wake(heading.auction_id)
