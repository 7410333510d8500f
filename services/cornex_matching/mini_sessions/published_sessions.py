"""The running mini sessions as of the last commit. They belong to the event loop, so reads never hold up an order."""

from dataclasses import dataclass, field

from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_matching.domain.mini_sessions.records import MiniSession
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.mini_sessions.messages import worded_orders
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass
class PublishedSession:
    """One mini session as reads see it.

    `orders` has the message of each of the session's orders, so that no read encodes them again.
    """

    session: MiniSession
    orders: dict[int, api.AuctionOrder] = field(default_factory=dict)


@dataclass(frozen=True)
class SessionChanges:
    """Each session that has changed, with only the orders that have. If `whole`, they are all that there is."""

    sessions: list[PublishedSession]
    whole: bool


class PublishedSessions:
    """The read model of the sessions that may still trade. One that has closed is read from its rows."""

    def __init__(self, running: Kept[RunningSessions]) -> None:
        self._running = running
        self._sessions: dict[int, PublishedSession] = {}
        self._unpublished: dict[int, PublishedSession] = {}

    def get(self, auction_id: int) -> PublishedSession | None:
        return self._sessions.get(auction_id)

    def note(self, session: MiniSession, order: api.AuctionOrder | None = None) -> None:
        """On the writer's thread: the coming commit changes this session, and perhaps one of its orders."""
        change = self._unpublished.setdefault(session.auction_id, PublishedSession(session))
        change.session = session
        if order:
            change.orders[order.order_id] = order

    def take_changes(self, tx: Transaction, whole: bool) -> SessionChanges:
        changed, self._unpublished = list(self._unpublished.values()), {}
        if whole:
            changed = [PublishedSession(each, worded_orders(each)) for each in self._running.state.in_order()]
        return SessionChanges(changed, whole)

    def apply(self, changes: SessionChanges, sequence: int) -> None:
        if changes.whole:
            self._sessions = {}
        for change in changes.sessions:
            session = change.session
            earlier = self._sessions.pop(session.auction_id, None)
            if not session.is_closed:
                known = earlier.orders | change.orders if earlier else change.orders
                orders = {order_id: known[order_id] for order_id in session.orders}
                self._sessions[session.auction_id] = PublishedSession(session, orders)
