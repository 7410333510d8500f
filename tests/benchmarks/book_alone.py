"""The order book alone, beside Liquibook's. Orders are made before the clock starts, and nothing hears of changes."""

import gc
import time
from functools import partial

import liquibook

from cornex_matching.domain.books.book import OrderBook
from cornex_matching.domain.books.order import IOC, CancelReason, Order, OrderType
from tests.benchmarks.timing import in_turns, show
from tests.benchmarks.workload import FUTURE, Deaf, Workload

COMMANDS = 100_000
TURNS = 9
# The quicker of the binding's two books. The other keeps levels as ours does, but fails on a replace that trades.
TheirBook = liquibook.liquibook_book_OrderBook


def our_orders(steps):
    return {
        step.order_id: Order(step.order_id, step.order_id, step.account, FUTURE, step.side, step.do, *step[-2:], None)
        for step in steps
        if isinstance(step.do, OrderType)
    }


def their_orders(steps):
    orders = {}
    for step in steps:
        if isinstance(step.do, OrderType):
            orders[step.order_id] = order = liquibook.SimpleOrder(step.side > 0, step.price, step.quantity)
            order.accept()
    return orders


def our_inserts(steps):
    orders, place, deaf = our_orders(steps).values(), OrderBook().place, Deaf()
    started_at = time.perf_counter()
    for order in orders:
        place(order, deaf)
    return time.perf_counter() - started_at


def their_inserts(steps):
    orders, add = their_orders(steps).values(), TheirBook().add
    started_at = time.perf_counter()
    for order in orders:
        add(order)
    return time.perf_counter() - started_at


def our_mix(steps):
    orders, book, requested, deaf = our_orders(steps), OrderBook(), CancelReason.REQUESTED, Deaf()
    started_at = time.perf_counter()
    for do, order_id, _, _, price, quantity in steps:
        if do == "replace":
            book.replace(orders[order_id], price, quantity, order_id, None, deaf)
        elif do == "cancel":
            book.cancel(orders[order_id], requested, deaf)
        else:
            book.place(orders[order_id], deaf)
    return time.perf_counter() - started_at


def their_mix(steps):
    """The binding leaves it to its caller to give a replaced order its price."""
    orders, book, ioc = their_orders(steps), TheirBook(), liquibook.oc_immediate_or_cancel
    started_at = time.perf_counter()
    for do, order_id, _, _, price, _ in steps:
        if do == "replace":
            book.replace(order := orders[order_id], 0, price)
            order.replace(0, price)
        elif do == "cancel":
            book.cancel(orders[order_id])
        else:
            book.add(orders[order_id], ioc if do is IOC else 0)
    return time.perf_counter() - started_at


def rate(run, steps):
    gc.collect()
    return len(steps) / run(steps)


def measure():
    workload = Workload()
    mix, inserts = workload.opening() + workload.steps(COMMANDS), Workload(resting=COMMANDS).opening()
    rates = {
        "inserts": in_turns(
            TURNS, liquibook=partial(rate, their_inserts, inserts), cornex=partial(rate, our_inserts, inserts)
        ),
        "mix": in_turns(TURNS, liquibook=partial(rate, their_mix, mix), cornex=partial(rate, our_mix, mix)),
    }
    for name, each in rates.items():
        show(f"The book alone, commands a second, {name}", each)
    worse = min(each["cornex"] / each["liquibook"] for each in rates.values())
    return {"book_vs_liquibook": worse, "book_commands_per_second": rates}
