"""The ways in which a mini session ends."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from cornex_core.auction_failures import AGREEMENT_ANNULLED, Failure
from cornex_core.explanation import Explanation
from cornex_matching.domain.mini_sessions import book
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.events import (
    AgreementMade,
    OrderChanged,
    StatusChanged,
    StepDue,
    StepsCancelled,
    TimedStep,
)
from cornex_matching.domain.mini_sessions.joint_allocation import Allocation
from cornex_matching.domain.mini_sessions.records import Agreement, MiniSession, MiniSessionOrder, OrderStatus, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions
from cornex_matching.domain.mini_sessions.scheduling import pass_on, series_result
from cornex_matching.domain.notice import Notice, NoticeKind, Reason, SuspensionCause

# After these the auction may be held again on its day (NAMEX 6.5).
_INTERRUPTIONS = (Failure.SUSPENDED, Failure.SYSTEM_DOWN)
# These may come to light only after the close, which then stays where it was.
_FOUND_AT_THE_CLOSE = (Failure.TOO_FEW_BIDDERS, Failure.SYSTEM_DOWN)


def close_session(sessions: RunningSessions, context: MiniSessionContext, auction_id: int) -> None:
    """If members could not bid up to the close, trading was suspended in fact (NAMEX 6.1, 6.3)."""
    session = sessions[auction_id]
    if context.was_down_at(session.closes_at):
        fail_for_outage(sessions, context, [session], since=session.closes_at)
    elif not clients_are_admitted(session, context):
        fail(sessions, context, session, Failure.CLIENT_NOT_ADMITTED)
    elif not book.has_quorum(session):
        fail(sessions, context, session, Failure.TOO_FEW_BIDDERS)
    else:
        _award(sessions, context, session)


def _award(sessions: RunningSessions, context: MiniSessionContext, session: MiniSession) -> None:
    """Each winner pays its own price, and the other orders are annulled (NAMEX 3.6.1, 3.6.4)."""
    session = _change_orders(sessions, session, [_filled(order, lots) for order, lots in book.awards(session)])
    for allocation in book.allocations(session):
        sessions.record(AgreementMade(session, _agreement(session, context, allocation)))
    _end(sessions, context, replace(session, status=Status.ACCOMPLISHED))


def _filled(order: MiniSessionOrder, lots: int) -> MiniSessionOrder:
    if lots == order.lots:
        return replace(order, status=OrderStatus.EXECUTED, filled_lots=lots)
    return _rest_annulled(order, lots, Explanation("auction_order.outbid"))


def _rest_annulled(order: MiniSessionOrder, filled_lots: int, reason: Explanation) -> MiniSessionOrder:
    status = OrderStatus.PARTLY_EXECUTED if filled_lots else OrderStatus.ANNULLED
    return replace(order, status=status, filled_lots=filled_lots, annulment_reason=reason)


def _agreement(session: MiniSession, context: MiniSessionContext, allocation: Allocation) -> Agreement:
    order, quantity = session.orders[allocation.order_id], allocation.lots * session.lot_size
    return Agreement(
        agreement_id=context.next_agreement_id(),
        client_order_id=context.next_order_id(),
        order_id=order.order_id,
        client=allocation.client,
        winner=order.member,
        price=order.price,
        lots=allocation.lots,
        quantity=quantity,
        value=order.price * session.grid.tick * quantity,
        made_at=context.now,
    )


def annul_agreement(
    sessions: RunningSessions, session: MiniSession, winning_order: MiniSessionOrder, lots: int
) -> None:
    """An annulled agreement was never concluded (NAMEX 3.6.11), so its lots no longer count as filled."""
    order = _rest_annulled(winning_order, winning_order.filled_lots - lots, AGREEMENT_ANNULLED)
    sessions.record(OrderChanged(session, order))


def fail(sessions: RunningSessions, context: MiniSessionContext, session: MiniSession, failure: Failure) -> None:
    """The session is not accomplished, and its orders are annulled."""
    failed = replace(
        _annul_orders(sessions, session, failure.explanation),
        status=Status.NOT_ACCOMPLISHED,
        failure=failure,
        may_be_held_again=failure in _INTERRUPTIONS,
        closes_at=min(context.now, session.closes_at) if failure in _FOUND_AT_THE_CLOSE else context.now,
    )
    _end(sessions, context, failed)


def fail_for_outage(
    sessions: RunningSessions, context: MiniSessionContext, interrupted: Sequence[MiniSession], since: datetime
) -> None:
    """Members are told as soon as the trading system is back (NAMEX 6.4, 6.8)."""
    for session in interrupted:
        fail(sessions, context, session, Failure.SYSTEM_DOWN)
    numbers = tuple(session.auction_id for session in interrupted)
    news = Explanation(
        "auction_notice.outage_of_one" if len(numbers) == 1 else "auction_notice.outage_of_several",
        since=context.schedule.local(since),
        until=context.schedule.local(context.actual_time),
        auctions=numbers,
    )
    sessions.record(Notice(NoticeKind.SUSPENSION, news, numbers, cause=SuspensionCause.TECHNICAL_FAILURE))


def fail_if_interrupted(sessions: RunningSessions, context: MiniSessionContext) -> None:
    """For a check that was due `now`: if it comes too late, every open session has met an outage (NAMEX 6.1, 6.3)."""
    if context.was_down_since(context.now) and (interrupted := sessions.open_now()):
        fail_for_outage(sessions, context, interrupted, since=context.now)


def fail_if_client_barred(
    sessions: RunningSessions, context: MiniSessionContext, member: str, changed_at: datetime
) -> None:
    """A client that has lost its admission cannot file the Client's Orders that make agreements (NAMEX 2.16)."""
    for session in sessions.open_now():
        is_affected = member in session.shares and changed_at >= session.terms.starts_at
        if is_affected and not clients_are_admitted(session, context):
            fail(sessions, context, session, Failure.CLIENT_NOT_ADMITTED)


def clients_are_admitted(session: MiniSession, context: MiniSessionContext) -> bool:
    return all(map(context.membership.is_client, session.shares))


def cancel(sessions: RunningSessions, session: MiniSession, failure: Failure | None = None) -> None:
    session = _annul_orders(sessions, session, Explanation("auction_order.auction_cancelled"))
    sessions.record(StepsCancelled(session.auction_id))
    sessions.record(StatusChanged(replace(session, status=Status.CANCELLED, failure=failure, may_be_held_again=False)))


def tell_of_cancellation(
    sessions: RunningSessions, context: MiniSessionContext, session: MiniSession, why: Reason
) -> None:
    news = Explanation("auction_notice.cancelled", auction=session.auction_id, day=context.day_of(session), why=why)
    sessions.record(Notice(NoticeKind.INFORMATION, news, (session.auction_id,)))


def await_resumption(sessions: RunningSessions, context: MiniSessionContext, session: MiniSession) -> None:
    """Nothing more happens to the session by the clock, until its day ends (NAMEX 6.7)."""
    sessions.record(StepsCancelled(session.auction_id))
    sessions.record(StepDue(session.auction_id, TimedStep.LAPSE, context.schedule.end_of(context.day_of(session))))


def _end(sessions: RunningSessions, context: MiniSessionContext, session: MiniSession) -> None:
    if session.may_be_held_again:
        await_resumption(sessions, context, session)
    else:
        sessions.record(StepsCancelled(session.auction_id))
    result = series_result(session, context)
    sessions.record(StatusChanged(session, result))
    if result:
        pass_on(sessions, context, session.proposal_id, result)


def _annul_orders(sessions: RunningSessions, session: MiniSession, reason: Explanation) -> MiniSession:
    live = (order for order in book.ranked(session) if order.status is OrderStatus.LIVE)
    return _change_orders(sessions, session, [_rest_annulled(order, 0, reason) for order in live])


def _change_orders(sessions: RunningSessions, session: MiniSession, orders: Sequence[MiniSessionOrder]) -> MiniSession:
    session = replace(session, orders={**session.orders, **{order.order_id: order for order in orders}})
    for order in orders:
        sessions.record(OrderChanged(session, order))
    return session
