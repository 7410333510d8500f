"""The opening price is the worst at which an order is taken. It eases by itself, or the client sets another."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from cornex_core.refusal import against_rules, denied
from cornex_core.side import Side
from cornex_matching.domain.mini_sessions.book import is_covered
from cornex_matching.domain.mini_sessions.context import MiniSessionContext
from cornex_matching.domain.mini_sessions.events import OpeningPriceChanged, StepDue, TimedStep
from cornex_matching.domain.mini_sessions.orders import check_not_halted, check_price_in_bounds
from cornex_matching.domain.mini_sessions.records import MiniSession, Status
from cornex_matching.domain.mini_sessions.running import RunningSessions

IMPROVEMENT_INTERVAL = timedelta(minutes=1)


def improve_opening_price(sessions: RunningSessions, context: MiniSessionContext, auction_id: int) -> None:
    """One minute's easing, until the period ends or the live orders cover the lots (NAMEX 3.1.4)."""
    session, now = sessions[auction_id], context.now
    improvement = session.terms.improvement
    if not improvement or now >= improvement.ends_at or is_covered(session):
        return
    steps = int(Fraction(improvement.per_minute) / session.grid.tick)
    price = session.within_bounds(session.opening_price - steps * session.bidders_side)
    # The price eases because nobody bid at it. While the trading system was down, nobody could.
    if price != session.opening_price and not context.was_down_at(now):
        sessions.record(OpeningPriceChanged(replace(session, moved_price=price)))
    into_minute = (now - improvement.starts_at) % IMPROVEMENT_INTERVAL
    sessions.record(StepDue(auction_id, TimedStep.IMPROVE_PRICE, now - into_minute + IMPROVEMENT_INTERVAL))


def set_opening_price(
    sessions: RunningSessions, context: MiniSessionContext, auction_id: int, member: str, login: str, written_price: str
) -> MiniSession:
    """A Client's Transaction. After the start, it may only make the price easier for bidders (NAMEX 3.2.5)."""
    session = sessions.find(context.archive, auction_id)
    _check_may_set(session, context, member)
    price = session.grid.ticks(written_price)
    if session.status is Status.OPEN and not session.is_better(session.opening_price, price):
        raise against_rules(
            "WRONG_DIRECTION.below" if session.bidders_side is Side.BUY else "WRONG_DIRECTION.above",
            "NAMEX 3.2.5",
            price=session.grid.decimal(price),
            opening_price=session.grid.decimal(session.opening_price),
        )
    check_price_in_bounds(session, price)
    session = replace(session, moved_price=price, client_price=price)
    sessions.record(OpeningPriceChanged(session, login))
    return session


def _check_may_set(session: MiniSession, context: MiniSessionContext, member: str) -> None:
    check_not_halted(session)
    if context.now >= session.closes_at:
        closed_at = context.schedule.local(session.closes_at)
        raise against_rules("NOT_OPEN.auction_closed", "NAMEX 3.2.5", closed_at=closed_at)
    if member not in session.shares:
        raise denied("NOT_ALLOWED.opening_price_by_another", "NAMEX 3.2.5")
    if len(session.shares) > 1 or session.terms.improvement:
        raise against_rules("NOT_ALLOWED.opening_price_fixed", "NAMEX 3.2.5")
    context.membership.check_client(member)
