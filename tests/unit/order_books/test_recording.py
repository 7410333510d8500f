"""What the engine does reaches events, answers and the read model unchanged. No database takes part."""

import asyncio
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import BookChanged, OrderChanged, TradeMade
from cornex.api.matching.v1.matching_pb2 import MarketUpdate
from cornex_matching.books.encoding import order_message
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.books.recorder import Recorder
from cornex_matching.domain.books.commands import Cancel, Reduce, Replace
from cornex_matching.domain.books.events import OrderReport
from cornex_matching.domain.books.order import DAY, FOK, IOC, NEGOTIATED, Account, CancelReason, ClearingTags, Order
from cornex_matching.market_data import read_model
from cornex_matching.market_data.read_model import CommittedBooks
from cornex_matching.market_data.shown_book import EVERYBODY, NOBODY
from cornex_runtime.wire import timestamp
from tests.unit.order_books.scene import BRENT, BUY, FORWARD, NOW, SELL, SWAP, accounts, markets, new, new_engine


class Writer:
    """Live books whose events go to a list, and whose commits go to a read model."""

    def __init__(self):
        self.events, self.rows, self._trades, all_markets = [], Mock(), 0, markets()
        self.now, self.timers = NOW, Mock()
        recorder = Recorder(self, self.rows, lambda: all_markets, keeps_register=False)
        self.books = LiveBooks(new_engine(), accounts(), lambda: all_markets, recorder)
        self.committed = CommittedBooks(SimpleNamespace(state=self.books))
        self.commit(whole=True)

    def emit_serialised(self, kind, payload):
        self.events.append(kind.FromString(payload))

    def next_number(self, _):
        self._trades += 1
        return self._trades

    def run(self, *commands):
        """Returns the last answer."""
        self.events.clear()
        with self.books.recording() as record:
            answers = [record(self.books.engine.execute(command, NOW)) for command in commands]
        return api.OrderResult.FromString(answers[-1])

    def commit(self, whole=False, sequence=0):
        self.committed.apply(self.committed.take_changes(self, whole), sequence)

    def view(self):
        reading = self.committed.view()
        try:
            while True:
                reading.send(None)
        except StopIteration as finished:
            return finished.value


def shown_levels(orders, side, viewer=None, depth=10_000):
    book = api.Book.FromString(orders.levels("BR", side, depth, viewer).serialised)
    return list(book.bids if side is BUY else book.asks)


def plain_levels(live_side, viewer):
    """The slow way, from the engine's own book."""

    def queued(order):
        return {"order_id": order.order_id if viewer in (EVERYBODY, order.account.member) else None, "open": order.open}

    return [
        api.Level(
            price=BRENT.grid.text(at.price), quantity=at.quantity, queue=() if viewer is None else map(queued, at)
        )
        for at in live_side
    ]


def test_an_orders_message_follows_each_change_and_keeps_nothing_of_the_last():
    later, tags = NOW.replace(microsecond=5), ClearingTags("T1", secured=True, combined=True)
    order = Order(300, 300, Account("A1", "A", "o"), BRENT, SELL, DAY, 9950, 5, NOW, "моё", tags)
    lasting = {"order_id": 300, "member": "A", "account": "A1", "contract": "BR", "reference": "моё"}
    lasting |= {"side": "SIDE_SELL", "type": "ORDER_TYPE_DAY", "trade_account": "T1", "secured": True}
    assert order_message(OrderReport(order)) == api.Order(
        **lasting, number=300, price="99.50", quantity=5, open=5, status="ORDER_STATUS_OPEN", placed_at=timestamp(NOW)
    )
    order.number, order.price, order.quantity, order.filled, order.placed_at = 7, -1, 9, 4, later
    lasting |= {"number": 7, "price": "-0.01", "quantity": 9, "placed_at": timestamp(later)}
    order.cancel_reason = CancelReason.REQUESTED
    assert order_message(OrderReport(order)) == api.Order(
        **lasting, filled=4, status="ORDER_STATUS_CANCELLED", cancel_reason="CANCEL_REASON_REQUESTED"
    )
    order.cancel_reason, order.filled = None, 9
    assert order_message(OrderReport(order)) == api.Order(**lasting, filled=9, status="ORDER_STATUS_FILLED")


def test_a_trade_is_told_before_its_orders_and_the_levels_come_last():
    writer = Writer()
    writer.run(new("A", SELL, 10_000, 2))
    answer = writer.run(new("B", BUY, 10_100, 3, IOC))
    assert list(map(type, writer.events)) == [OrderChanged, TradeMade, *[OrderChanged] * 3, BookChanged]
    _, made, resting, incoming, cancelled, levels = writer.events
    fill = api.Fill(trade_id=1, price="100.00", quantity=2)
    assert (made.trade.buyer.member, made.trade.seller.member, made.trade.trading_day) == ("B", "A", "2027-03-01")
    assert [(each.order.order_id, each.order.open, each.fill) for each in (resting, incoming)] == [
        (1, 0, fill),
        (2, 1, fill),
    ]
    assert answer == api.OrderResult(order=cancelled.order, fills=[fill])
    assert levels == BookChanged(contract="BR", asks=[api.Level(price="100.00", quantity=0)])


def test_an_answer_tells_of_its_own_order_even_if_other_orders_trade_before_it_is_recorded():
    writer = Writer()
    engine = writer.books.engine
    result = engine.execute(new("A", SELL, 10_000, 2), NOW)
    engine.execute(new("B", BUY, 10_000, 2), NOW)
    answer = api.OrderResult.FromString(writer.books.recorder.record(result))
    assert (answer.order.order_id, answer.order.open, list(answer.fills)) == (1, 2, [])


def test_the_answer_to_a_combined_order_has_both_parts_with_their_own_fills():
    writer = Writer()
    writer.run(new("A", SELL, 15_000, 1, instrument=FORWARD), new("A", SELL, 1500, 1, instrument=SWAP))
    answer = writer.run(new("B", BUY, 15_000, 1, FOK, FORWARD, swap=new("B", BUY, 1500, 1, FOK, SWAP)))
    assert (answer.order.contract, [fill.price for fill in answer.fills]) == ("W-T3", ["15000"])
    assert (answer.swap_order.contract, [fill.price for fill in answer.swap_fills]) == ("W-S3", ["0.1500"])


@pytest.mark.parametrize(
    ("order_type", "to", "never_rests", "hidden"),
    [(DAY, "", False, 0), (IOC, "", True, 5), (FOK, "", True, 5), (NEGOTIATED, "B", False, 5)],
)
def test_an_orders_event_says_whether_it_can_stay_open_and_how_much_of_it_is_hidden(
    order_type, to, never_rests, hidden
):
    writer = Writer()
    writer.run(new("A", BUY, 10_000, 5, order_type, counterparty=to))
    assert (writer.events[0].never_rests, writer.events[0].hidden) == (never_rests, hidden)


def test_an_order_that_comes_and_goes_between_two_flushes_never_gets_a_row():
    writer = Writer()
    writer.run(new("A", SELL, 10_000, 2), new("B", BUY, 10_000, 3))
    assert [(name, report.order.order_id, report.open) for name, (report,), _ in writer.rows.method_calls] == [
        ("add", 2, 1)
    ]


def test_a_reader_sees_nothing_of_a_commit_until_it_is_applied():
    writer = Writer()
    writer.run(new("A", BUY, 9900, 5))
    writer.commit(sequence=2)
    writer.run(Replace(writer.books.engine.orders[1], 9800, 7), new("B", SELL, 9800, 1))
    on_its_way = writer.committed.take_changes(writer, whole=False)
    writer.run(Cancel(writer.books.engine.orders[1]))

    def seen():
        view = writer.view()
        return view.sequence, [(level.price, level.quantity) for level in shown_levels(view.orders, BUY)]

    assert seen() == (2, [("99.00", 5)])
    writer.committed.apply(on_its_way, 9)
    assert seen() == (9, [("98.00", 6)])


def test_with_no_reader_the_model_holds_only_the_orders_that_are_open():
    writer = Writer()
    for _ in range(50):
        writer.run(new("A", BUY, 9900, 1), new("A", BUY, 9800, 1, IOC))
        writer.commit()
        writer.run(new("B", SELL, 9900, 1))
        writer.commit()
    writer.run(new("A", BUY, 9900, 1))
    writer.commit()
    assert (list(writer.committed._waiting), list(writer.books.recorder._lasting_parts)) == ([151], [151])


def test_a_long_backlog_is_taken_in_one_slice_at_a_time_and_includes_what_is_committed_in_between(monkeypatch):
    monkeypatch.setattr(read_model, "ARRANGED_AT_ONCE", 2)
    monkeypatch.setattr(read_model, "ARRANGED_IN_SLICE", 2)
    writer = Writer()
    writer.run(*[new("A", BUY, 9900, 1)] * 7)
    writer.commit()

    async def read():
        arranging = asyncio.create_task(writer.committed.arrange_backlogs())
        views = asyncio.gather(*(writer.committed.view() for _ in range(10)))
        while len(writer.committed._waiting) == 7:  # noqa: ASYNC110
            await asyncio.sleep(0)
        assert len(writer.committed._waiting) == 5
        writer.run(*map(Cancel, writer.books.engine.orders_of_account("A")[::2]))
        writer.commit()
        first, *_ = await views
        arranging.cancel()
        return first

    assert [each.order.order_id for each in asyncio.run(read()).orders.listed_after(0, "A", "")] == [2, 4, 6]


STEP = st.tuples(
    st.sampled_from([DAY, DAY, DAY, IOC, NEGOTIATED, "cancel", "replace", "replace", "reduce"]),
    st.sampled_from("AB"),
    st.sampled_from([BUY, SELL]),
    st.integers(9998, 10_002),
    st.integers(1, 4),
    st.sampled_from(["go on", "commit", "commit", "read", "reload"]),
)


def command_for(engine, kind, member, side, price, quantity):
    if not isinstance(kind, str):
        return new(member, side, price, quantity, kind, counterparty="AB".replace(member, "") * (kind is NEGOTIATED))
    if not (orders := list(engine.orders.values())):
        return new(member, side, price, quantity)
    order = orders[price % len(orders)]
    if kind == "cancel" or order.counterparty:
        return Cancel(order)
    return Reduce(order, order.filled + 1) if kind == "reduce" else Replace(order, price, order.filled + quantity)


@given(st.lists(STEP, min_size=20, max_size=60))
def test_the_read_model_shows_what_the_engine_holds_however_seldom_it_is_read(steps):
    writer = Writer()
    engine = writer.books.engine
    for *step, then in (*steps, (DAY, "A", BUY, 9000, 1, "read")):
        writer.run(command_for(engine, *step))
        if then != "go on":
            writer.commit(whole=then == "reload")
        if then != "read":
            continue
        shown = writer.view().orders
        for side, live in ((BUY, engine.books["BR"].bids), (SELL, engine.books["BR"].asks)):
            for viewer in (None, NOBODY, "A", "B", "C", EVERYBODY):
                assert shown_levels(shown, side, viewer) == plain_levels(live, viewer)
                assert shown_levels(shown, side, viewer, depth=1) == plain_levels(live, viewer)[:1]
            snapshot = MarketUpdate.FromString(b"".join(shown.side("BR", side).snapshot()))
            assert [*snapshot.bids, *snapshot.asks] == plain_levels(live, None)
        for member in ("", "A"):
            own = (order for _, order in sorted(engine.orders.items()) if member in ("", order.account.member))
            expected = [order_message(OrderReport(order)) for order in own]
            assert list(map(order_message, shown.listed_after(0, member, "BR"))) == expected
