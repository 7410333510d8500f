"""Runs mini sessions: schedules them from the Consolidated List, registers orders, and makes the agreements."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.auctions_pb2 import AUCTION_SIDE_SALE
from cornex.api.auctions.v1.events_pb2 import AuctionListed
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import AgreementMade, AuctionOrderChanged, MiniSessionChanged
from cornex.api.matching.v1.matching_pb2 import PlaceAuctionOrderRequest
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_PARTICIPANT
from cornex_core.exact import decimal_text
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import unknown
from cornex_core.side import Side
from cornex_matching import store
from cornex_matching.domain.mini_session import Bid, MiniSession
from cornex_runtime.access import Caller
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import moment, timestamp

OPEN_TIMER = "open_mini_session"
CLOSE_TIMER = "close_mini_session"
CLOSED = (api.MINI_SESSION_STATUS_ACCOMPLISHED, api.MINI_SESSION_STATUS_NOT_ACCOMPLISHED)


@dataclass
class Auction:
    """`record` is the session without its orders. `orders` has the register's entry for each live order."""

    record: api.MiniSession
    rules: MiniSession
    orders: dict[int, api.AuctionOrder] = field(default_factory=dict)


class MiniSessions:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        rows = tx.rows(store.mini_sessions.select().where(~store.mini_sessions.c.closed))
        self._running = {row.auction_id: _read(tx, api.MiniSession.FromString(row.record)) for row in rows}

    def auction_listed(self, tx: Transaction, event: AuctionListed, _: datetime) -> None:
        listed = event.auction
        record = api.MiniSession(
            auction_id=listed.auction_id, client=listed.client, terms=listed.terms, closes_at=listed.terms.ends_at
        )
        auction = self._running[listed.auction_id] = Auction(record, _rules(record))
        _set_status(tx, record, api.MINI_SESSION_STATUS_SCHEDULED)
        tx.timers.set(OPEN_TIMER, f"{listed.auction_id:012}", auction.rules.starts_at)

    def open(self, tx: Transaction, auction_id: str) -> None:
        auction = self._running[int(auction_id)]
        _set_status(tx, auction.record, api.MINI_SESSION_STATUS_OPEN)
        tx.timers.set(CLOSE_TIMER, auction_id, auction.rules.closes_at)

    def place(self, tx: Transaction, member: str, request: PlaceAuctionOrderRequest) -> api.AuctionOrder:
        auction = self._find(tx, request.auction_id)
        rules, improves = auction.rules, request.improves or None
        rules.check_may_bid(member, tx.now, self._directory.schedule)
        self._directory.check_admitted(member, ADMISSION_AUCTION_PARTICIPANT)
        price = rules.grid.ticks(request.price)
        rules.check_bid(member, price, request.lots, improves)

        order = api.AuctionOrder(
            order_id=tx.next_number("auction_order"),
            auction_id=request.auction_id,
            member=member,
            price=rules.grid.text(price),
            lots=request.lots,
            improves=improves,
            placed_at=timestamp(tx.now),
        )
        rules.register(Bid(order.order_id, member, price, order.lots), improves)
        if improves:
            _set_order_status(tx, auction.orders.pop(improves), api.AUCTION_ORDER_STATUS_IMPROVED)
        _set_order_status(tx, order, api.AUCTION_ORDER_STATUS_LIVE)
        auction.orders[order.order_id] = order
        return _copy(order)

    def close(self, tx: Transaction, auction_id: str) -> None:
        """Each winner pays its own price, and the other orders are annulled (NAMEX 3.6.1, 3.6.4)."""
        auction = self._running.pop(int(auction_id))
        for bid, lots in auction.rules.awards():
            order = auction.orders[bid.order_id]
            order.filled_lots = lots
            if not lots:
                _set_order_status(tx, order, api.AUCTION_ORDER_STATUS_ANNULLED)
                continue
            whole = lots == bid.lots
            _set_order_status(
                tx, order, api.AUCTION_ORDER_STATUS_EXECUTED if whole else api.AUCTION_ORDER_STATUS_PARTLY_EXECUTED
            )
            _make_agreement(tx, auction, order)
        accomplished, not_accomplished = CLOSED
        _set_status(tx, auction.record, accomplished if auction.rules.has_quorum() else not_accomplished)

    def view(self, tx: Transaction, caller: Caller, auction_id: int) -> api.MiniSession:
        """Only the bidder and the client see who placed an order (NAMEX 3.4.5)."""
        auction = self._find(tx, auction_id)
        view = api.MiniSession(orders=[auction.orders[bid.order_id] for bid in auction.rules.ranked()])
        view.MergeFrom(auction.record)
        for order in view.orders:
            if not caller.sees(order.member, view.client):
                order.ClearField("member")
                order.ClearField("improves")
        return view

    def _find(self, tx: Transaction, auction_id: int) -> Auction:
        if auction_id in self._running:
            return self._running[auction_id]
        if row := tx.row(store.mini_sessions.select().where(store.mini_sessions.c.auction_id == auction_id)):
            return _read(tx, api.MiniSession.FromString(row.record))
        raise unknown("auction", auction_id)


def _copy(order: api.AuctionOrder) -> api.AuctionOrder:
    """An answer is serialised on another thread, while the register's entry may change."""
    return api.AuctionOrder.FromString(order.SerializeToString())


def _rules(record: api.MiniSession) -> MiniSession:
    terms = record.terms
    grid = PriceGrid(Fraction(terms.price_step), "NAMEX 3.4.9")
    return MiniSession(
        client=record.client,
        bidders_side=Side.BUY if terms.side == AUCTION_SIDE_SALE else Side.SELL,
        lots=terms.lots,
        lot_size=Fraction(terms.lot_size),
        grid=grid,
        opening_price=grid.ticks(terms.opening_price),
        starts_at=moment(terms.starts_at),
        closes_at=moment(record.closes_at),
        min_participants=terms.min_participants,
    )


def _read(tx: Transaction, record: api.MiniSession) -> Auction:
    auction = Auction(record, _rules(record))
    for row in tx.rows(store.auction_orders.select().where(store.auction_orders.c.auction_id == record.auction_id)):
        order = api.AuctionOrder.FromString(row.record)
        if order.status != api.AUCTION_ORDER_STATUS_IMPROVED:
            auction.orders[order.order_id] = order
            price = auction.rules.grid.ticks(order.price)
            auction.rules.register(Bid(order.order_id, order.member, price, order.lots), None)
    return auction


def _set_status(tx: Transaction, record: api.MiniSession, status: api.MiniSessionStatus.ValueType) -> None:
    record.status = status
    tx.put(
        store.mini_sessions, auction_id=record.auction_id, closed=status in CLOSED, record=record.SerializeToString()
    )
    tx.emit(MiniSessionChanged(auction_id=record.auction_id, status=status))


def _set_order_status(tx: Transaction, order: api.AuctionOrder, status: api.AuctionOrderStatus.ValueType) -> None:
    order.status = status
    tx.put(store.auction_orders, order_id=order.order_id, auction_id=order.auction_id, record=order.SerializeToString())
    tx.emit(AuctionOrderChanged(order=order))


def _make_agreement(tx: Transaction, auction: Auction, order: api.AuctionOrder) -> None:
    quantity = order.filled_lots * auction.rules.lot_size
    agreement = api.Agreement(
        agreement_id=tx.next_number("agreement"),
        auction_id=order.auction_id,
        order_id=order.order_id,
        side=auction.record.terms.side,
        client=auction.record.client,
        winner=order.member,
        commodity=auction.record.terms.commodity,
        price=order.price,
        lots=order.filled_lots,
        quantity=decimal_text(quantity),
        value=decimal_text(Fraction(order.price) * quantity, min_places=2),
        made_at=timestamp(tx.now),
    )
    tx.add(
        store.agreements,
        agreement_id=agreement.agreement_id,
        auction_id=agreement.auction_id,
        client=agreement.client,
        winner=agreement.winner,
        record=agreement.SerializeToString(),
    )
    tx.emit(AgreementMade(agreement=agreement))
