from hypothesis import given
from hypothesis import strategies as st

from cornex_core.side import Side
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.book_side import SPARE_LEVELS
from cornex_matching.domain.books.order import DAY, FOK, IOC, Account, CancelReason, Order, OrderType
from tests.unit.contracts import brent

BUY, SELL = Side.BUY, Side.SELL
BRENT = brent()


class Desk:
    """A book, and the exact list of what it reports."""

    def __init__(self):
        self.book, self.events, self.orders, self.number = OrderBook(), [], {}, 0

    def place(self, owner, side, price, quantity, kind=DAY):
        self.number += 1
        order = Order(self.number, self.number, Account(owner, owner, owner), BRENT, side, kind, price, quantity, None)
        self.orders[order.order_id] = order
        self.events.clear()
        self.book.place(order, self)
        return order

    def placed(self, order):
        self.events.append(("placed", order.order_id))

    def replaced(self, order):
        self.events.append(("replaced", order.order_id))

    def reduced(self, order):
        self.events.append(("reduced", order.order_id))

    def cancelled(self, order):
        self.events.append(("cancelled", order.order_id, order.cancel_reason))

    def traded(self, incoming, resting, quantity):
        self.events.append(("traded", resting.order_id, resting.price, quantity))


def test_orders_trade_by_price_then_time_at_the_resting_price():
    desk = Desk()
    for owner, price in (("a", 101), ("b", 100), ("c", 100)):
        desk.place(owner, SELL, price, 2)
    desk.place("d", BUY, 102, 5)
    assert desk.events == [("placed", 4), ("traded", 2, 100, 2), ("traded", 3, 100, 2), ("traded", 1, 101, 1)]


def test_an_order_keeps_its_place_after_a_partial_fill_and_a_reduction():
    desk = Desk()
    first = desk.place("a", SELL, 100, 9)
    desk.place("b", SELL, 100, 9)
    desk.place("c", BUY, 100, 2)
    desk.book.reduce(first, 5, desk)
    desk.place("c", BUY, 100, 4)
    assert desk.events == [("placed", 4), ("traded", 1, 100, 3), ("traded", 2, 100, 1)]


def test_meeting_its_owners_order_cancels_the_remainder_and_earlier_fills_stand():
    desk = Desk()
    for owner in "bac":
        desk.place(owner, SELL, 100, 2)
    desk.place("a", BUY, 100, 6)
    assert desk.events == [("placed", 4), ("traded", 1, 100, 2), ("cancelled", 4, "self_trade")]


def test_fill_or_kill_does_not_trade_in_part_when_its_owners_order_is_in_the_way():
    desk = Desk()
    for owner in "bac":
        desk.place(owner, SELL, 100, 2)
    desk.place("a", BUY, 100, 3, FOK)
    assert desk.events == [("placed", 4), ("cancelled", 4, "unfilled")]


def naive_match(resting, order_id, owner, side, price, quantity, kind):
    """A list kept in order of time, sorted afresh for each order. Entries are [id, owner, side, price, open]."""
    queue = sorted((o for o in resting if o[2] != side and (price - o[3]) * side >= 0), key=lambda o: o[3] * side)
    blocked = next((index for index, other in enumerate(queue) if other[1] == owner), None)
    queue = queue[:blocked]
    if kind is FOK and sum(other[4] for other in queue) < quantity:
        return []
    trades = []
    for other in queue:
        if traded := min(quantity, other[4]):
            trades.append(("traded", other[0], other[3], traded))
            other[4] -= traded
            quantity -= traded
    resting[:] = [other for other in resting if other[4]]
    if quantity and kind is DAY and blocked is None:
        resting.append([order_id, owner, side, price, quantity])
    return trades


STEP = st.tuples(
    st.sampled_from([DAY, DAY, DAY, IOC, FOK, "cancel", "replace"]),
    st.sampled_from("abcd"),
    st.sampled_from(Side),
    st.integers(-2, 2),
    st.integers(1, 6),
)


@given(st.lists(STEP, min_size=20, max_size=60))
def test_the_book_agrees_with_a_naive_one_and_its_changes_rebuild_it(steps):
    desk, resting, mirror = Desk(), [], {BUY: {}, SELL: {}}
    for kind, owner, side, price, quantity in steps:
        expected = []
        desk.events.clear()
        if isinstance(kind, OrderType):
            order = desk.place(owner, side, price, quantity, kind)
            expected = naive_match(resting, order.order_id, owner, side, price, quantity, kind)
        elif resting:
            order_id, owner, side, _, _ = resting.pop(quantity % len(resting))
            order = desk.orders[order_id]
            if kind == "cancel":
                desk.book.cancel(order, CancelReason.REQUESTED, desk)
            else:
                desk.book.replace(order, price, order.filled + quantity, 0, None, desk)
                expected = naive_match(resting, order_id, owner, side, price, quantity, DAY)
        assert [event for event in desk.events if event[0] == "traded"] == expected
        for side, half in ((BUY, desk.book.bids), (SELL, desk.book.asks)):
            queue = sorted((o for o in resting if o[2] is side), key=lambda o: -o[3] * o[2])
            assert [(o.order_id, o.open) for level in half for o in level] == [(o[0], o[4]) for o in queue]
            mirror[side] = {at: size for at, size in (mirror[side] | dict(half.take_changes())).items() if size}
            assert mirror[side] == {o[3]: sum(each[4] for each in queue if each[3] == o[3]) for o in queue}


def test_an_order_that_wanders_behind_the_best_leaves_no_trail_of_levels():
    desk = Desk()
    best, wanderer, last = (desk.place("a", SELL, price, 1) for price in (1, 2, 10**6))
    for price in range(3, 5 * SPARE_LEVELS):
        desk.book.replace(wanderer, price, 1, 0, None, desk)
    assert len(desk.book.asks._levels) < 2 * SPARE_LEVELS
    assert [list(level) for level in desk.book.asks] == [[best], [wanderer], [last]]
    desk.place("b", BUY, 10**6, 3)
    assert desk.events[1:] == [("traded", each.order_id, each.price, 1) for each in (best, wanderer, last)]
    assert desk.book.asks.best() is None
