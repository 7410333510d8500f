"""An open mini session: its orders, its opening price, and prolongation."""

from cornex.api.auctions.v1.registers_pb2 import FiledOrder
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import AuctionOrderRefused, MiniSessionProlonged, OpeningPriceChanged
from cornex.api.matching.v1.matching_pb2 import PlaceAuctionOrderRequest, SetOpeningPriceRequest
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT, ADMISSION_AUCTION_PARTICIPANT
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules
from cornex_matching.domain.mini_session import IMPROVEMENT_INTERVAL, Bid
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.outages import Outages
from cornex_matching.mini_sessions.sessions import CLOSE_TIMER, IMPROVE_TIMER, Session, Sessions, save_order
from cornex_matching.mini_sessions.unit_cover import is_covered
from cornex_reference.auction_terms import FAILURES, NOT_ENOUGH_UNITS
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, timestamp


class Bidding:
    def __init__(self, directory: Directory, sessions: Sessions, closing: Closing, outages: Outages) -> None:
        self._directory = directory
        self._sessions = sessions
        self._closing = closing
        self._outages = outages

    def open(self, tx: Transaction, auction_id: str) -> None:
        session = self._sessions.running[int(auction_id)]
        if self._outages.was_down_since(tx, session.rules.starts_at):
            self._closing.fail_for_outage(tx, [session], since=session.rules.starts_at)
            return
        # After a restart the registry's news is still to be read. The close checks the clients again.
        if not (self._closing.was_down_at(tx, tx.now) or self._closing.clients_are_admitted(session)):
            self._closing.fail(tx, session, api.FAILURE_REASON_CLIENT_NOT_ADMITTED)
            return
        if not is_covered(tx, self._sessions, session):
            self._closing.cancel(tx, session, api.FAILURE_REASON_NOT_ENOUGH_UNITS)
            self._closing.tell_of_cancellation(tx, session, NOT_ENOUGH_UNITS)
            return
        self._sessions.set_status(tx, session, api.MINI_SESSION_STATUS_OPEN)
        self._outages.watch(tx)
        tx.timers.set(CLOSE_TIMER, auction_id, session.rules.closes_at)
        if session.rules.improvement:
            tx.timers.set(IMPROVE_TIMER, auction_id, session.rules.improvement.starts_at)

    def improve_opening_price(self, tx: Transaction, auction_id: str) -> None:
        session = self._sessions.running[int(auction_id)]
        price, improvement = session.rules.improved_opening_price(tx.now), session.rules.improvement
        if not (price and improvement):
            return
        # The price eases because nobody bid at it. While matching was down, nobody could.
        if price != session.rules.opening_price and not self._closing.was_down_at(tx, tx.now):
            self._set_opening_price(tx, session, price, None)
        into_minute = (tx.now - improvement.starts_at) % IMPROVEMENT_INTERVAL
        tx.timers.set(IMPROVE_TIMER, auction_id, tx.now - into_minute + IMPROVEMENT_INTERVAL)

    def client_transaction(self, tx: Transaction, caller: Caller, request: SetOpeningPriceRequest) -> api.MiniSession:
        session = self._sessions.find(tx, request.auction_id)
        _check_not_halted(session.record)
        session.rules.check_may_set_opening_price(caller.member, tx.now, self._directory.schedule)
        self._directory.check_admitted(caller.member, ADMISSION_AUCTION_CLIENT)
        price = session.rules.grid.ticks(request.price)
        session.rules.check_opening_price(price, started=session.record.status == api.MINI_SESSION_STATUS_OPEN)
        session.record.client_price = session.rules.grid.text(price)
        self._set_opening_price(tx, session, price, caller.login)
        return self._sessions.view(tx, caller, request.auction_id)

    def _set_opening_price(self, tx: Transaction, session: Session, price: int, login: str | None) -> None:
        session.set_opening_price(price)
        self._sessions.save(tx, session)
        record = session.record
        tx.emit(OpeningPriceChanged(auction_id=record.auction_id, price=record.opening_price, login=login))

    def place(self, tx: Transaction, caller: Caller, request: PlaceAuctionOrderRequest) -> api.AuctionOrder | Refusal:
        """Every order gets a number. One that is refused is kept, but apart from the register (NAMEX 3.3.9, 4.14)."""
        order_id, improves = tx.next_number("auction_order"), request.improves or None
        try:
            session, price = self._check(tx, caller.member, request)
        except Refusal as refusal:
            refused = FiledOrder(
                order_id=order_id,
                member=caller.member,
                member_id=caller.login,
                filed_at=timestamp(tx.now),
                auction_id=request.auction_id,
                price=request.price,
                lots=request.lots,
                improves=improves,
                refusal=refusal_message(refusal),
            )
            tx.emit(AuctionOrderRefused(order=refused))
            return refusal

        rules = session.rules
        order = session.orders[order_id] = api.AuctionOrder(
            order_id=order_id,
            auction_id=request.auction_id,
            member=caller.member,
            price=rules.grid.text(price),
            lots=request.lots,
            improves=improves,
            placed_at=timestamp(tx.now),
            attempt=session.record.attempt,
        )
        closes_at = rules.prolonged_close(price, order.lots, improves, tx.now)
        rules.register(Bid(order_id, caller.member, price, order.lots), improves)
        if improves:
            replaced = session.orders.pop(improves)
            replaced.annulment_reason = f"Replaced by the better order {order_id}"
            save_order(tx, replaced, api.AUCTION_ORDER_STATUS_IMPROVED)
        save_order(tx, order, api.AUCTION_ORDER_STATUS_LIVE, caller.login)
        if closes_at != rules.closes_at:
            session.set_close(closes_at)
            self._sessions.save(tx, session)
            tx.timers.set(CLOSE_TIMER, session.timer_key, closes_at)
            tx.emit(MiniSessionProlonged(auction_id=request.auction_id, closes_at=timestamp(closes_at)))
        return changed(order)  # An answer is serialised on another thread, while the register's entry may change.

    def _check(self, tx: Transaction, member: str, request: PlaceAuctionOrderRequest) -> tuple[Session, int]:
        session = self._sessions.find(tx, request.auction_id)
        _check_not_halted(session.record)
        session.rules.check_may_bid(member, tx.now, self._directory.schedule)
        self._directory.check_admitted(member, ADMISSION_AUCTION_PARTICIPANT)
        price = session.rules.grid.ticks(request.price)
        session.rules.check_bid(member, price, request.lots, request.improves or None)
        return session, price


def _check_not_halted(record: api.MiniSession) -> None:
    """For a session that did not run its course, its times would explain nothing."""
    if record.status == api.MINI_SESSION_STATUS_SUSPENDED:
        message = f"Auction {record.auction_id} is suspended; a notice will tell when it resumes."
        raise against_rules("TRADING_SUSPENDED", message, "NAMEX 6.1")
    if record.status == api.MINI_SESSION_STATUS_CANCELLED:
        raise against_rules("NOT_OPEN", f"Auction {record.auction_id} was cancelled.", "NAMEX 3.1.10")
    if record.failure and record.failure != api.FAILURE_REASON_TOO_FEW_BIDDERS:
        again = " A notice will tell if it is held again." if record.may_be_held_again else ""
        raise against_rules("NOT_OPEN", f"Auction {record.auction_id} has ended. {FAILURES[record.failure]}.{again}")
