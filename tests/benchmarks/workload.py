"""Seeded commands for one contract: 9% day orders, 3% IOC, 6% cancels and 82% replaces that move the price.

A shadow book follows the commands, so that each cancel and replace names an order that will be open. Like a real
client, the workload names only orders whose batch has been answered, since it learns an order's id from the answer.
"""

import random
from collections import deque
from itertools import count
from typing import NamedTuple

from cornex.api.matching.v1.matching_pb2 import OrderBatch
from cornex.session import BATCHES_IN_FLIGHT
from cornex_core.exact import scaled_text
from cornex_core.side import Side
from cornex_matching.books.encoding import WIRE_TYPES
from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.order import DAY, IOC, Account, CancelReason, Order, OrderType
from cornex_reference.conversions import WIRE_SIDES
from tests.market import BRENT
from tests.unit.contracts import brent

BATCH_SIZE = 100
IN_FLIGHT_COMMANDS = (BATCHES_IN_FLIGHT + 1) * BATCH_SIZE
MIDDLE_TICKS = 10_000
WIDTH_TICKS = 375
# Of day orders and replaces, in a book under its size and over it. With the IOC orders, about 6% of commands trade.
CROSSING_SHARES = 0.02, 0.04
LARGEST_QUANTITY = 100
SIDES = tuple(Side)
FUTURE = brent(code=BRENT)


class Step(NamedTuple):
    """`do` is an order's type, "cancel" or "replace"."""

    do: OrderType | str
    order_id: int
    account: Account
    side: Side
    price: int
    quantity: int


class Deaf:
    """A book's listener that does nothing."""

    def placed(self, order): ...
    def replaced(self, order): ...
    def reduced(self, order): ...
    def cancelled(self, order): ...
    def traded(self, incoming, resting, quantity): ...


def account_codes(accounts):
    return [f"A{number}" for number in range(accounts)]


class Workload(Deaf):
    def __init__(self, accounts=1000, resting=1000, seed=1):
        self._choose = random.Random(seed)
        self._accounts = [Account(code, "", code) for code in account_codes(accounts)]
        self._wanted = resting
        self.resting = 0
        self._book = OrderBook()
        self._orders = []
        self._unanswered = deque()
        self._commands = 0
        self._numbers = count(1)
        self._batch_numbers = count(1)

    def placed(self, order):
        self.resting += 1

    def cancelled(self, order):
        self.resting -= 1

    def traded(self, incoming, resting, quantity):
        self.resting -= (not incoming.open) + (not resting.open)

    def opening(self):
        steps = [self._place(DAY, crossing=False) for _ in range(self._wanted)]
        self._commands += IN_FLIGHT_COMMANDS
        return steps

    def steps(self, commands):
        return [self._step() for _ in range(commands)]

    def batches(self, steps):
        batches = []
        for first in range(0, len(steps), BATCH_SIZE):
            batches.append(batch := OrderBatch(request_id=f"bench#{next(self._batch_numbers)}"))
            for step in steps[first : first + BATCH_SIZE]:
                _write(batch.commands.add(), step)
        return batches

    def _step(self):
        self._commands += 1
        while self._unanswered and self._unanswered[0][0] <= self._commands:
            self._orders.append(self._unanswered.popleft()[1])
        draw, crossing = self._choose.random(), self._choose.random() < CROSSING_SHARES[self.resting > self._wanted]
        if draw < 0.09:
            return self._place(DAY, crossing)
        if draw < 0.12:
            return self._place(IOC, crossing=True)
        order = self._open_order()
        if draw < 0.18:
            self._book.cancel(order, CancelReason.REQUESTED, self)
            return Step("cancel", order.order_id, order.account, order.side, order.price, 0)
        while (price := self._price(order.side, crossing)) == order.price:
            crossing = False
        self._book.replace(order, price, order.quantity, next(self._numbers), None, self)
        return Step("replace", order.order_id, order.account, order.side, price, order.quantity)

    def _open_order(self):
        while not (order := self._orders[index := self._choose.randrange(len(self._orders))]).open:
            self._orders[index] = self._orders[-1]
            self._orders.pop()
        return order

    def _best_against(self, side):
        return (self._book.asks if side is Side.BUY else self._book.bids).best()

    def _price(self, side, crossing):
        """An order that crosses may be left standing on the other side of the middle, so others keep off the best."""
        best = self._best_against(side)
        if crossing and best:
            return best.price
        price = MIDDLE_TICKS - side * self._choose.randint(1, WIDTH_TICKS)
        return best.price - side if best and (price - best.price) * side >= 0 else price

    def _place(self, kind, crossing):
        side, account = self._choose.choice(SIDES), self._choose.choice(self._accounts)
        price = self._price(side, crossing)
        quantity = 1 if kind is IOC else self._choose.randint(1, LARGEST_QUANTITY)
        number = next(self._numbers)
        order = Order(number, number, account, FUTURE, side, kind, price, quantity, None)
        self._unanswered.append((self._commands + IN_FLIGHT_COMMANDS, order))
        self._book.place(order, self)
        return Step(kind, number, account, side, price, quantity)


def _write(command, step):
    if step.do == "cancel":
        command.cancel = step.order_id
        return
    terms = command.replace if step.do == "replace" else command.place
    terms.price, terms.quantity = scaled_text(step.price, 2), step.quantity
    if step.do == "replace":
        terms.order_id = step.order_id
    else:
        terms.contract, terms.account = BRENT, step.account.code
        terms.side, terms.type = WIRE_SIDES[step.side], WIRE_TYPES[step.do]
