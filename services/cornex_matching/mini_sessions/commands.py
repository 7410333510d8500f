"""The writes of MatchingService that are about mini sessions. Each reads its request, applies a rule, and answers."""

from datetime import timedelta

from cornex.api.auctions.v1.registers_pb2 import FiledOrder
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1.events_pb2 import AuctionOrderRefused
from cornex.api.matching.v1.mini_session_pb2 import AuctionOrder, MiniSession, Notice, Slot
from cornex_core.refusal import Refusal, invalid
from cornex_matching.domain import daily_quotas
from cornex_matching.domain.mini_sessions import opening_price, orders, suspensions
from cornex_matching.domain.mini_sessions.orders import NewOrder
from cornex_matching.domain.mini_sessions.suspensions import AskedSlot, Selection
from cornex_matching.mini_sessions.live_sessions import ORDER_COUNTER, LiveSessions
from cornex_matching.mini_sessions.messages import order_record, session_view, worded_orders
from cornex_matching.notices.publishing import WIRE_CAUSES
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import refusal_message
from cornex_runtime.service import Service
from cornex_runtime.wire import parse_moment, timestamp

_CAUSES = {number: cause for cause, number in WIRE_CAUSES.items()}


class MiniSessionCommands:
    """Carries out members' and staff's commands about mini sessions.

    `warning` is how long before a resumption members must learn of it.
    """

    def __init__(self, live: LiveSessions, counts: Kept[DailyCounts], warning: timedelta) -> None:
        self._live = live
        self._counts = counts
        self._warning = warning

    def register(self, service: Service) -> None:
        service.write(api.PlaceAuctionOrderRequest, self.place_auction_order)
        service.write(api.SetOpeningPriceRequest, self.set_opening_price)
        service.write(api.SuspendAuctionsRequest, self.suspend_auctions, reach=["auctions"])
        service.write(api.ResumeAuctionsRequest, self.resume_auctions, reach=["auctions"])
        service.write(api.TerminateAuctionsRequest, self.terminate_auctions, reach=["auctions"])

    def place_auction_order(
        self, tx: Transaction, command: Command[api.PlaceAuctionOrderRequest]
    ) -> AuctionOrder | Refusal:
        """Every order gets a number. One that is refused is kept, but apart from the register (NAMEX 3.3.9, 4.14).

        Past its member's quota for the day, a refused order gets neither.
        """
        request, actor, counts = command.request, command.actor, self._counts.state
        numbers, quota = tx.counter(ORDER_COUNTER), daily_quotas.REFUSED_AUCTION_ORDERS
        with self._live.changing(tx) as change:
            filed = NewOrder(
                order_id=numbers.last + 1,
                auction_id=request.auction_id,
                member=actor.member,
                login=actor.login,
                price=request.price,
                lots=request.lots,
                improves=request.improves or None,
            )
            try:
                order = orders.place_order(change.sessions, change.context, filed)
            except Refusal as refusal:
                today = change.context.schedule.date_of(tx.now)
                if counts.today(quota.name, actor.member, today) < quota.most:
                    counts.add(quota.name, actor.member, today)
                    numbers.next_number()
                    tx.emit(AuctionOrderRefused(order=_refused_order(tx, filed, refusal)))
                return refusal
            numbers.next_number()
        return order_record(change.sessions[request.auction_id], order)

    def set_opening_price(self, tx: Transaction, command: Command[api.SetOpeningPriceRequest]) -> MiniSession:
        request, actor, counts, quota = command.request, command.actor, self._counts.state, daily_quotas.OPENING_PRICES
        with self._live.changing(tx) as change:
            today = change.context.schedule.date_of(tx.now)
            quota.check(actor.member, counts.today(quota.name, actor.member, today))
            session = opening_price.set_opening_price(
                change.sessions, change.context, request.auction_id, actor.member, actor.login, request.price
            )
            counts.add(quota.name, actor.member, today)
        return session_view(actor, session, worded_orders(session))

    def suspend_auctions(self, tx: Transaction, command: Command[api.SuspendAuctionsRequest]) -> Notice:
        request = command.request
        if request.cause not in _CAUSES:
            raise invalid("BAD_CAUSE.of_suspension")
        which = Selection(request.auction_ids, request.all_auctions)
        with self._live.changing(tx) as change:
            suspensions.suspend(change.sessions, change.context, which, _CAUSES[request.cause], request.reason)
        return change.notices[-1]

    def resume_auctions(self, tx: Transaction, command: Command[api.ResumeAuctionsRequest]) -> Notice:
        request = command.request
        resumes_at = parse_moment(request.resumes_at, "time of resumption")
        slots = [_asked_slot(slot) for slot in request.timetable]
        with self._live.changing(tx) as change:
            suspensions.resume(change.sessions, change.context, resumes_at, self._warning, request.auction_ids, slots)
        return change.notices[-1]

    def terminate_auctions(self, tx: Transaction, command: Command[api.TerminateAuctionsRequest]) -> Notice:
        request = command.request
        which = Selection(request.auction_ids, request.all_auctions)
        with self._live.changing(tx) as change:
            suspensions.terminate(change.sessions, change.context, which, request.reason)
        return change.notices[-1]


def _refused_order(tx: Transaction, filed: NewOrder, refusal: Refusal) -> FiledOrder:
    return FiledOrder(
        order_id=filed.order_id,
        member=filed.member,
        member_id=filed.login,
        filed_at=timestamp(tx.now),
        auction_id=filed.auction_id,
        price=filed.price,
        lots=filed.lots,
        improves=filed.improves,
        refusal=refusal_message(refusal),
    )


def _asked_slot(slot: Slot) -> AskedSlot:
    starts_at = parse_moment(slot.starts_at, "start")
    return AskedSlot(
        slot.auction_id, starts_at, parse_moment(slot.ends_at, "end") if slot.HasField("ends_at") else None
    )
