"""Placing an order in an open mini session, which may prolong it (NAMEX 3.3, 3.4)."""

from dataclasses import dataclass, replace
from datetime import datetime

from cornex_core.auction_failures import Failure
from cornex_core.auction_limits import MAX_LOTS, check_auction_price
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.refusal import against_rules, unknown
from cornex_core.side import Side
from cornex_matching.domain.mini_sessions.book import is_covered
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.events import OrderChanged, Prolonged, StepDue, TimedStep
from cornex_matching.domain.mini_sessions.records import MiniSession, MiniSessionOrder, OrderStatus, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions

# These bound the cost of an order, and of a close, which changes every live one.
MAX_LIVE_ORDERS_PER_MEMBER = 1000
MAX_LIVE_ORDERS_IN_ALL_AUCTIONS = 2000
MAX_LIVE_ORDERS_PER_AUCTION = 2500
# A member may have so many even in an auction that others have filled.
ASSURED_LIVE_ORDERS = 20
MAX_ORDERS_WITH_IMPROVEMENTS = 5000


@dataclass(frozen=True, slots=True)
class NewOrder:
    """An order as it was filed, with its price as written. It has a number even if it is refused (NAMEX 3.3.9)."""

    order_id: int
    auction_id: int
    member: str
    login: str
    price: str
    lots: int
    improves: int | None = None


def place_order(sessions: RunningSessions, context: MiniSessionContext, filed: NewOrder) -> MiniSessionOrder:
    session = sessions.find(context.archive, filed.auction_id)
    _check_may_bid(session, context, filed.member)
    price = session.grid.ticks(filed.price)
    order = MiniSessionOrder(filed.order_id, filed.member, price, filed.lots, context.now, filed.improves)
    _check_order(session, order)
    _check_own_orders(sessions, session, order)

    closes_at, orders = prolonged_close(session, order), {**session.orders, order.order_id: order}
    replaced = orders.pop(order.improves) if order.improves else None
    session = replace(session, orders=orders)
    if replaced:
        reason = Explanation("auction_order.replaced", order=order.order_id)
        sessions.record(OrderChanged(session, replace(replaced, status=OrderStatus.IMPROVED, annulment_reason=reason)))
    sessions.record(OrderChanged(session, order, filed.login))
    if closes_at != session.closes_at:
        sessions.record(Prolonged(replace(session, closes_at=closes_at)))
        sessions.record(StepDue(session.auction_id, TimedStep.CLOSE, closes_at))
    return order


def prolonged_close(session: MiniSession, order: MiniSessionOrder) -> datetime:
    """The close moves back for a late order that beats every live price or covers more lots (NAMEX 3.1.5)."""
    prolongation = session.terms.prolongation
    if not prolongation or order.placed_at < session.closes_at - prolongation.increment:
        return session.closes_at
    beats_all = all(session.is_better(order.price, other.price) for other in session.orders.values())
    adds_lots = order.improves is None or order.lots > session.orders[order.improves].lots
    if beats_all or (adds_lots and not is_covered(session)):
        return min(session.closes_at + prolongation.increment, session.terms.ends_at + prolongation.period)
    return session.closes_at


def check_not_halted(session: MiniSession) -> None:
    """For a session that did not run its course, its times would explain nothing."""
    number = session.auction_id
    if session.status is Status.SUSPENDED:
        raise against_rules("TRADING_SUSPENDED.auction", "NAMEX 6.1", auction=number)
    if session.status is Status.CANCELLED:
        raise against_rules("NOT_OPEN.auction_cancelled", "NAMEX 3.1.10", auction=number)
    if session.failure and session.failure is not Failure.TOO_FEW_BIDDERS:
        raise against_rules(
            "NOT_OPEN.auction_interrupted" if session.may_be_held_again else "NOT_OPEN.auction_failed",
            auction=number,
            why=session.failure.explanation,
        )


def check_price_in_bounds(session: MiniSession, price: int) -> None:
    check_auction_price(price, session.grid, session.terms.lots * session.lot_size)


def _check_may_bid(session: MiniSession, context: MiniSessionContext, member: str) -> None:
    check_not_halted(session)
    if not session.terms.starts_at <= context.now < session.closes_at:
        starts_at, closes_at = map(context.schedule.local, (session.terms.starts_at, session.closes_at))
        raise against_rules("NOT_OPEN.auction_hours", "NAMEX 3.3.1", starts_at=starts_at, closes_at=closes_at)
    if member in session.shares:
        raise against_rules("OWN_AUCTION", "NAMEX 3.3.2", member=member)
    context.membership.check_participant(member)


def _check_order(session: MiniSession, order: MiniSessionOrder) -> None:
    check_count(order.lots, "number of lots", 1, MAX_LOTS, "BAD_QUANTITY")
    if session.is_better(session.opening_price, order.price):
        raise against_rules(
            "WORSE_THAN_OPENING.or_more" if session.bidders_side is Side.BUY else "WORSE_THAN_OPENING.or_less",
            "NAMEX 3.5.2",
            price=session.grid.decimal(order.price),
            opening_price=session.grid.decimal(session.opening_price),
        )
    check_price_in_bounds(session, order.price)
    if order.improves is not None:
        _check_improves(session, order, order.improves)


def _check_own_orders(sessions: RunningSessions, session: MiniSession, order: MiniSessionOrder) -> None:
    member, offered = order.member, session.terms.lots
    others = [each.lots for each in sessions.live_orders(member, session) if each.order_id != order.improves]
    if (total := sum(others) + order.lots) > offered:
        raise against_rules("VOLUME_EXCEEDED", "NAMEX 3.4.6", member=member, total=total, offered=offered)
    if (placed := sessions.count_placed(member, session)) >= MAX_ORDERS_WITH_IMPROVEMENTS:
        raise against_rules("TOO_MANY_ORDERS.placed_in_auction", member=member, orders=placed)
    if order.improves is not None:
        return
    if len(others) >= MAX_LIVE_ORDERS_PER_MEMBER:
        raise against_rules("TOO_MANY_ORDERS.in_auction", member=member, orders=len(others))
    if (live := sessions.count_live_orders(member)) >= MAX_LIVE_ORDERS_IN_ALL_AUCTIONS:
        raise against_rules("TOO_MANY_ORDERS.in_all_auctions", member=member, orders=live)
    if len(session.orders) >= MAX_LIVE_ORDERS_PER_AUCTION and len(others) >= ASSURED_LIVE_ORDERS:
        raise against_rules("TOO_MANY_ORDERS.auction_full", orders=len(session.orders), assured=ASSURED_LIVE_ORDERS)


def _check_improves(session: MiniSession, order: MiniSessionOrder, improves: int) -> None:
    """An improving order is worse in neither price nor lots, and better in one (NAMEX 3.4.8)."""
    old = session.orders.get(improves)
    if not old or old.member != order.member:
        raise unknown("order", improves, "live")
    is_same = (order.price, order.lots) == (old.price, old.lots)
    if is_same or session.is_better(old.price, order.price) or order.lots < old.lots:
        raise against_rules(
            "NOT_AN_IMPROVEMENT",
            "NAMEX 3.4.8",
            lots=order.lots,
            price=session.grid.decimal(order.price),
            old_lots=old.lots,
            old_price=session.grid.decimal(old.price),
        )
