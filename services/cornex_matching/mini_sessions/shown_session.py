"""One mini session as readers get it: serialised, order by order, so that only what has changed is made again."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex_core.sorted_blocks import SortedBlocks
from cornex_matching.domain.mini_sessions.records import MiniSession
from cornex_matching.mini_sessions.messages import session_record
from cornex_runtime.commit.serialised import nesting
from cornex_runtime.identity.caller import Caller

# So many fit one message, even if each has the reason for which it was annulled.
MAX_SHOWN_ORDERS = 10_000
_KEPT_VIEWS = 4
# Whose orders a view names: a member's code, or one of these.
_NOBODY, _EVERYBODY = "", "*"
_as_order = nesting(api.MiniSession, "orders")
_CUT = api.MiniSession(orders_cut=True).SerializeToString()

# An order's place: by price, then by number (NAMEX 3.5.3, 3.5.4).
_Rank = tuple[Decimal, int]
# With its member, and its part of a MiniSession without and with the member's name.
_RankedOrder = tuple[_Rank, str, bytes, bytes]
_anonymous, _named = itemgetter(2), itemgetter(3)


class Heading(NamedTuple):
    """All that reads need of a session but its orders."""

    auction_id: int
    serialised: bytes
    attempt: int
    bidders_side: int
    clients: frozenset[str]
    has_ended: bool
    is_closed: bool

    @classmethod
    def of(cls, session: MiniSession) -> "Heading":
        return cls(
            auction_id=session.auction_id,
            serialised=session_record(session).SerializeToString(),
            attempt=session.attempt,
            bidders_side=int(session.bidders_side),
            clients=frozenset(session.shares),
            has_ended=session.has_ended,
            is_closed=session.is_closed,
        )


class ShownSession:
    """It has the orders of the latest attempt that no other has replaced."""

    def __init__(self, heading: Heading) -> None:
        self.heading = heading
        self._ranks: dict[int, _Rank] = {}
        self._orders: SortedBlocks[_RankedOrder] = SortedBlocks()
        self._bidders: set[str] = set()
        self._views: dict[str, bytes] = {}

    @property
    def order_count(self) -> int:
        return len(self._orders)

    def change(self, heading: Heading, worded_orders: Iterable[api.AuctionOrder]) -> None:
        if heading.attempt != self.heading.attempt:
            self._ranks, self._orders, self._bidders = {}, SortedBlocks(), set()
        self.heading, self._views = heading, {}
        for order in worded_orders:
            if rank := self._ranks.pop(order.order_id, None):
                self._orders.remove(rank)
            if order.status != api.AUCTION_ORDER_STATUS_IMPROVED and (order.attempt or 1) == heading.attempt:
                self._add(order)

    def _add(self, order: api.AuctionOrder) -> None:
        price, named = Decimal(order.price), order.SerializeToString()
        rank = price.copy_negate() if self.heading.bidders_side > 0 else price, order.order_id
        anonymous = api.AuctionOrder.FromString(named)
        anonymous.ClearField("member")
        anonymous.ClearField("improves")
        self._orders.put((rank, order.member, _as_order(anonymous.SerializeToString()), _as_order(named)))
        self._ranks[order.order_id] = rank
        self._bidders.add(order.member)

    def seen_by(self, caller: Caller) -> bytes:
        """A serialised MiniSession. Only the bidder and the clients see who placed an order (NAMEX 3.4.5)."""
        if caller.is_staff or caller.member in self.heading.clients:
            viewer = _EVERYBODY
        else:
            viewer = caller.member if caller.member in self._bidders else _NOBODY
        if viewer not in self._views:
            if len(self._views) >= _KEPT_VIEWS:
                del self._views[next(iter(self._views))]
            self._views[viewer] = self._view(viewer)
        return self._views[viewer]

    def _view(self, viewer: str) -> bytes:
        best = islice(self._orders, MAX_SHOWN_ORDERS)
        if viewer in (_NOBODY, _EVERYBODY):
            orders = b"".join(map(_named if viewer else _anonymous, best))
        else:
            orders = b"".join([named if member == viewer else anonymous for _, member, anonymous, named in best])
        return b"".join((self.heading.serialised, orders, _CUT if len(self._orders) > MAX_SHOWN_ORDERS else b""))
