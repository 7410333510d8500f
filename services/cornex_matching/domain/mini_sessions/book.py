"""How a session's orders stand against each other, and which of them win (NAMEX 3.5)."""

from fractions import Fraction

from cornex_matching.domain.mini_sessions.joint_allocation import Allocation, BestOrder, allocate
from cornex_matching.domain.mini_sessions.records import MiniSession, MiniSessionOrder


def ranked(session: MiniSession) -> list[MiniSessionOrder]:
    """By price, then by number (NAMEX 3.5.3, 3.5.4)."""
    side = session.bidders_side
    return sorted(session.orders.values(), key=lambda order: (-order.price * side, order.order_id))


def is_covered(session: MiniSession) -> bool:
    """Whether the orders ask for all the lots."""
    return sum(order.lots for order in session.orders.values()) >= session.terms.lots


def has_quorum(session: MiniSession) -> bool:
    """Enough different members must have bid (NAMEX 3.6.9)."""
    return len({order.member for order in session.orders.values()}) >= session.terms.min_participants


def awards(session: MiniSession) -> list[tuple[MiniSessionOrder, int]]:
    """Each order, best first, with the lots it wins. The last winner may be filled in part (NAMEX 3.5.5, 3.5.6)."""
    left = session.terms.lots if has_quorum(session) else 0
    found = []
    for order in ranked(session):
        won = min(order.lots, left)
        found.append((order, won))
        left -= won
    return found


def allocations(session: MiniSession) -> list[Allocation]:
    """Which client gets which winning lots."""
    best_orders = [BestOrder(order.order_id, order.price, won) for order, won in awards(session) if won]
    return allocate(session.shares, best_orders, session.bidders_side, session.grid.tick)


def prices_fetched(session: MiniSession) -> tuple[Fraction, Fraction]:
    """The winners' best and average prices, in money. With no winner, the last opening price (NAMEX 3.1.3)."""
    winners = [(order.price, order.filled_lots) for order in ranked(session) if order.filled_lots]
    winners = winners or [(session.opening_price, 1)]
    average = Fraction(sum(price * lots for price, lots in winners), sum(lots for _, lots in winners))
    return winners[0][0] * session.grid.tick, average * session.grid.tick
