"""A seeded stream of commands for one contract: 9% day orders, 3% IOC, 6% cancels and 82% replaces that move the price.

A shadow book follows the commands, so that each cancel and replace names an order that will be open. Like a real
client, the workload names only orders whose batch has been answered, since it learns an order's id from the answer.
"""

import random
from collections import deque

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.matching_pb2 import OrderBatch
from cornex.session import BATCHES_IN_FLIGHT
from cornex_core.exact import scaled_text
from cornex_core.side import Side
from cornex_matching.domain.order import Account, CancelReason, Order, OrderType
from cornex_matching.domain.order_book import OrderBook
from cornex_matching.messages import WIRE_TYPES
from cornex_runtime.wire import WIRE_SIDES
from tests.market import BRENT

BATCH_SIZE = 100
IN_FLIGHT_COMMANDS = (BATCHES_IN_FLIGHT + 1) * BATCH_SIZE
RESTING_ORDERS = 1000
MIDDLE_TICKS = 10_000
CROSSING_SHARE = 0.02


class Workload:
    def __init__(self, accounts):
        self._choose = random.Random(1)
        self._accounts = [Account(code, "", code) for code in accounts]
        self._book = OrderBook(self)
        self._orders = []
        self._unanswered = deque()
        self._commands = 0
        self._number = 0
        self._batch_number = 0

    def _ignore(self, *_):
        """The shadow book changes the orders themselves, and that is all that is needed of it."""

    placed = replaced = reduced = traded = cancelled = _ignore

    def opening_batches(self):
        batches = self._batches([self._place(OrderType.DAY, crossing=False) for _ in range(RESTING_ORDERS)])
        self._commands += IN_FLIGHT_COMMANDS
        return batches

    def batches(self, commands):
        return self._batches([self._command() for _ in range(commands)])

    def _batches(self, commands):
        batches = []
        for first in range(0, len(commands), BATCH_SIZE):
            self._batch_number += 1
            batches.append(
                OrderBatch(request_id=f"bench#{self._batch_number}", commands=commands[first : first + BATCH_SIZE])
            )
        return batches

    def _command(self):
        self._commands += 1
        while self._unanswered and self._unanswered[0][0] <= self._commands:
            self._orders.append(self._unanswered.popleft()[1])
        draw, crossing = self._choose.random(), self._choose.random() < CROSSING_SHARE
        if draw < 0.09:
            return self._place(OrderType.DAY, crossing)
        if draw < 0.12:
            return self._place(OrderType.IOC, crossing=True)
        order = self._open_order()
        if draw < 0.18:
            self._book.cancel(order, CancelReason.REQUESTED)
            return api.OrderCommand(cancel=order.order_id)
        while (price := self._price(order.side, crossing)) == order.price:
            crossing = False
        self._number += 1
        self._book.replace(order, price, order.quantity, self._number, None)
        replacement = api.Replacement(order_id=order.order_id, price=scaled_text(price, 2), quantity=order.quantity)
        return api.OrderCommand(replace=replacement)

    def _open_order(self):
        while not (order := self._orders[index := self._choose.randrange(len(self._orders))]).open:
            self._orders[index] = self._orders[-1]
            self._orders.pop()
        return order

    def _price(self, side, crossing):
        best = (self._book.asks if side is Side.BUY else self._book.bids).best()
        if crossing and best:
            return best.price
        return MIDDLE_TICKS - side * self._choose.randint(1, 300)

    def _place(self, kind, crossing):
        side, account = self._choose.choice(list(Side)), self._choose.choice(self._accounts)
        price, quantity = self._price(side, crossing), self._choose.randint(1, 4 if kind is OrderType.IOC else 20)
        self._number += 1
        order = Order(self._number, self._number, account, BRENT, side, kind, price, quantity, None)
        self._unanswered.append((self._commands + IN_FLIGHT_COMMANDS, order))
        self._book.place(order)
        new = api.NewOrder(
            contract=BRENT,
            side=WIRE_SIDES[side],
            price=scaled_text(price, 2),
            quantity=quantity,
            type=WIRE_TYPES[kind],
            account=account.code,
        )
        return api.OrderCommand(place=new)
