"""The book makes the trades that Liquibook makes, on what they share: day, IOC and FOK orders, cancels and moves."""

import random
from collections import Counter

import liquibook
import pytest

from cornex_core.side import Side
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.order import DAY, FOK, IOC, Account, CancelReason, Order
from tests.benchmarks.workload import FUTURE, Deaf

CONDITIONS = {
    DAY: 0,
    IOC: liquibook.oc_immediate_or_cancel,
    FOK: liquibook.oc_fill_or_kill,
}


class Ours(Deaf):
    """Every order has an owner of its own, since Liquibook does not prevent self-trades."""

    def __init__(self):
        self.book, self.orders, self.trades = OrderBook(), {}, []

    def traded(self, incoming, resting, quantity):
        self.trades.append((incoming.order_id, resting.order_id, resting.price, quantity))

    def place(self, number, side, kind, price, quantity):
        account = Account(str(number), "", str(number))
        self.orders[number] = Order(number, number, account, FUTURE, side, kind, price, quantity, None)
        self.book.place(self.orders[number], self)

    def move(self, number, price, more):
        self.book.replace(order := self.orders[number], price, order.quantity + more, 0, None, self)

    def cancel(self, number):
        self.book.cancel(self.orders[number], CancelReason.REQUESTED, self)


class Theirs(liquibook.OrderListener):
    """The binding leaves it to its caller to keep an order's own state."""

    def __init__(self):
        super().__init__()
        self.book, self.orders, self.trades, self._numbers = liquibook.liquibook_book_OrderBook(), {}, [], {}
        self.book.set_order_listener(self)

    def on_fill(self, incoming, resting, quantity, price):
        self.trades.append((self._numbers[incoming.order_id_], self._numbers[resting.order_id_], price, quantity))

    def on_accept(self, *_): ...
    def on_cancel(self, *_): ...
    def on_replace(self, *_): ...

    def place(self, number, side, kind, price, quantity):
        order = self.orders[number] = liquibook.SimpleOrder(side is Side.BUY, price, quantity)
        self._numbers[order.order_id_] = number
        order.accept()
        self.book.add(order, CONDITIONS[kind])

    def move(self, number, price, more):
        self.book.replace(order := self.orders[number], more, price)
        order.replace(more, price)

    def cancel(self, number):
        self.book.cancel(self.orders[number])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_book_makes_the_same_trades_as_liquibook(seed):
    choose, ours, theirs, traded_by = random.Random(seed), Ours(), Theirs(), Counter()
    for number in range(1, 3001):
        resting = [order for side in (ours.book.bids, ours.book.asks) for level in side for order in level]
        do = choose.choice([*CONDITIONS, DAY, DAY, *(["move", "move", "cancel"] if resting else [])])
        order = choose.choice(resting) if resting else None
        side = order.side if do == "move" else choose.choice(list(Side))
        price = 100 - side * choose.randint(-3, 8)
        if do == "cancel":
            method, arguments = "cancel", [order.order_id]
        elif do == "move":
            method, arguments = "move", [order.order_id, price + (price == order.price), choose.choice([0, 0, 3])]
        else:
            method, arguments = "place", [number, side, do, price, choose.randint(1, 20)]
        for book in (ours, theirs):
            book.trades.clear()
            getattr(book, method)(*arguments)
        assert ours.trades == theirs.trades, (number, do, arguments)
        traded_by[do] += bool(ours.trades)
    assert min(traded_by[do] for do in (*CONDITIONS, "move")) > 20
