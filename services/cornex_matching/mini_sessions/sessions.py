"""The mini sessions that may still trade, and how a session and its orders are stored."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import AUCTION_SIDE_SALE, SeriesResult
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import AuctionOrderChanged, MiniSessionChanged
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import unknown
from cornex_core.side import Side
from cornex_matching import store
from cornex_matching.domain.mini_session import Bid, Improvement, MiniSession, Prolongation
from cornex_reference.auction_terms import shares_of
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, moment, timestamp

OPEN_TIMER = "open_mini_session"
IMPROVE_TIMER = "improve_opening_price"
CLOSE_TIMER = "close_mini_session"
LAPSE_TIMER = "lapse_mini_session"
_KEPT_CLOSED = 256
WAITING = (api.MINI_SESSION_STATUS_SCHEDULED, api.MINI_SESSION_STATUS_SUSPENDED)
CLOSED = (
    api.MINI_SESSION_STATUS_ACCOMPLISHED,
    api.MINI_SESSION_STATUS_NOT_ACCOMPLISHED,
    api.MINI_SESSION_STATUS_CANCELLED,
)


@dataclass
class Session:
    """`record` is the session without its orders. `orders` has the register's entry for each live order."""

    record: api.MiniSession
    rules: MiniSession
    orders: dict[int, api.AuctionOrder] = field(default_factory=dict)

    @classmethod
    def of(cls, record: api.MiniSession) -> "Session":
        return cls(record, _rules(record))

    def cancel_timers(self, tx: Transaction) -> None:
        for kind in (OPEN_TIMER, IMPROVE_TIMER, CLOSE_TIMER, LAPSE_TIMER):
            tx.timers.cancel(kind, self.timer_key)

    def set_only_timer(self, tx: Transaction, kind: str, due_at: datetime) -> None:
        self.cancel_timers(tx)
        tx.timers.set(kind, self.timer_key, due_at)

    @property
    def timer_key(self) -> str:
        """Zeros in front make sessions that are due together take their turns in order of number."""
        return f"{self.record.auction_id:012}"

    def set_close(self, closes_at: datetime) -> None:
        self.rules.closes_at = closes_at
        self.record.closes_at.CopyFrom(timestamp(closes_at))

    def set_opening_price(self, price: int) -> None:
        self.rules.opening_price = price
        self.record.opening_price = self.rules.grid.text(price)


class Sessions:
    def load(self, tx: Transaction) -> None:
        records = tx.records(store.mini_sessions, api.MiniSession, ~store.mini_sessions.c.closed)
        self.running = {record.auction_id: _with_orders(tx, record) for record in records}
        self._closed: dict[int, Session] = {}

    def find(self, tx: Transaction, auction_id: int) -> Session:
        if session := self.running.get(auction_id) or self._closed.get(auction_id):
            return session
        if record := tx.record(store.mini_sessions, api.MiniSession, auction_id):
            return self._keep_closed(_with_orders(tx, record))
        raise unknown("auction", auction_id)

    def _keep_closed(self, session: Session) -> Session:
        """Members ask about a session for a while after its close, and reading its orders holds up trading."""
        self._closed[session.record.auction_id] = session
        if len(self._closed) > _KEPT_CLOSED:
            del self._closed[next(iter(self._closed))]
        return session

    def in_order(self) -> list[Session]:
        return [self.running[auction_id] for auction_id in sorted(self.running)]

    def save(self, tx: Transaction, session: Session) -> None:
        record = session.record
        closed = record.status in CLOSED and not record.may_be_held_again
        tx.put(store.mini_sessions, auction_id=record.auction_id, closed=closed, record=record.SerializeToString())
        if closed:
            self.running.pop(record.auction_id, None)
            self._keep_closed(session)
        else:
            self.running[record.auction_id] = session

    def set_status(
        self,
        tx: Transaction,
        session: Session,
        status: api.MiniSessionStatus.ValueType,
        result: SeriesResult | None = None,
    ) -> None:
        record = session.record
        record.status = status
        self.save(tx, session)
        tx.emit(MiniSessionChanged(auction_id=record.auction_id, status=status, session=record, series_result=result))

    def view(self, tx: Transaction, caller: Caller, auction_id: int) -> api.MiniSession:
        """Only the bidder and the clients see who placed an order (NAMEX 3.4.5)."""
        session = self.find(tx, auction_id)
        view = changed(session.record, orders=[session.orders[bid.order_id] for bid in session.rules.ranked()])
        for order in view.orders:
            if not caller.sees(order.member, *session.rules.shares):
                order.ClearField("member")
                order.ClearField("improves")
        return view


def save_order(
    tx: Transaction, order: api.AuctionOrder, status: api.AuctionOrderStatus.ValueType, login: str | None = None
) -> None:
    order.status = status
    tx.put(store.auction_orders, order_id=order.order_id, auction_id=order.auction_id, record=order.SerializeToString())
    tx.emit(AuctionOrderChanged(order=order, login=login))


def _rules(record: api.MiniSession) -> MiniSession:
    terms = record.terms
    grid = PriceGrid(Fraction(terms.price_step), "NAMEX 3.4.9")
    rules = MiniSession(
        shares=shares_of(terms, record.client),
        bidders_side=Side.BUY if terms.side == AUCTION_SIDE_SALE else Side.SELL,
        lot_size=Fraction(terms.lot_size),
        grid=grid,
        opening_price=grid.ticks(record.opening_price or terms.opening_price),
        starts_at=moment(terms.starts_at),
        closes_at=moment(record.closes_at),
        min_participants=terms.min_participants,
    )
    if terms.prolongation_increment_minutes:
        latest_close = moment(terms.ends_at) + timedelta(minutes=terms.prolongation_period_minutes)
        rules.prolongation = Prolongation(timedelta(minutes=terms.prolongation_increment_minutes), latest_close)
    if terms.improvement_per_minute:
        rules.improvement = Improvement(
            moment(terms.improvement_starts_at),
            moment(terms.improvement_ends_at),
            grid.ticks(terms.improvement_per_minute),
        )
    return rules


def _with_orders(tx: Transaction, record: api.MiniSession) -> Session:
    record.attempt = record.attempt or 1
    session = Session.of(record)
    for order in tx.records(
        store.auction_orders, api.AuctionOrder, store.auction_orders.c.auction_id == record.auction_id
    ):
        if order.status != api.AUCTION_ORDER_STATUS_IMPROVED and (order.attempt or 1) == record.attempt:
            session.orders[order.order_id] = order
            price = session.rules.grid.ticks(order.price)
            session.rules.register(Bid(order.order_id, order.member, price, order.lots), None)
    return session
