"""What an order costs all the services with 2,000 open defaults, beside the same market on a calm day.

Two exchanges have the same accounts and positions, and the same fall of 5%. In one, the accounts had no more than their
margin, so all miss their calls, and nobody bids for what they must sell.

A default is tried again a quarter of an hour after an offer appears. The benchmark takes the worst case, in which
that is so for all of them in every quarter, and shares that cost among the orders of a quarter in a slow market.
"""

import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

import grpc

from cornex.api.common.v1.common_pb2 import SIDE_BUY, SIDE_SELL
from cornex.api.matching.v1.matching_pb2 import OrderBatch, PlaceOrderRequest
from cornex.catalogue import rpc_of
from tests.benchmarks import cores
from tests.benchmarks.exchange import UNARY_CONTRACT, Exchange, verify_all
from tests.benchmarks.timing import PATIENCE_SECONDS, in_turns, show
from tests.market import contract_terms, moscow

DEFAULTS = 2000
FALLEN = "BR-FALLEN"
# Each account's position, and its margin at the price before the fall.
LOTS, MARGIN = 20, 200_000
TRADING_ACCOUNTS = 100
ORDER_TURNS, ORDERS_IN_A_TURN = 5, 400
QUARTER_TURNS, QUARTER = 3, timedelta(minutes=15)
# Ten a second.
ORDERS_IN_A_QUARTER = 9000
TRADING_SHARE = 0.06


class Day:
    """One of the two exchanges, on the afternoon after the fall."""

    def __init__(self, exchange, roubles):
        self.exchange, self._roubles = exchange, roubles
        self._choose, self._now = random.Random(1), moscow("03-02 15:00")

    def set_up(self):
        exchange, operator = self.exchange, self.exchange.operator
        operator.fees.set_tariff(exchange_rate=Decimal(0), clearing_rate=Decimal(0))
        operator.registry.create_contract(contract=contract_terms(code=FALLEN, concentration_limits=[10**6] * 2))
        holders = [f"H{number}" for number in range(DEFAULTS)]
        with ThreadPoolExecutor(16) as threads:
            list(threads.map(self._open_account, holders))
        self._submit([self._order(FALLEN, SIDE_SELL, 100, LOTS * DEFAULTS, exchange.accounts[0])])
        self._submit([self._order(FALLEN, SIDE_BUY, 100, LOTS, code) for code in holders])
        self._advance(moscow("20:00"))
        operator.settlement.set_price(contract=FALLEN, price=Decimal(95), reason="A fall of 5%", confirmed=True)
        self._advance(self._now)
        operator.fees.set_tariff(exchange_rate=Decimal("0.0000253"), clearing_rate=Decimal("0.0000187"), confirmed=True)

    def open_defaults(self):
        return sum(1 for _ in self.exchange.operator.clearing.list_defaults(open=True))

    def order_seconds(self):
        """One order a call, each in a round of its own, and then their cancel. Half join the fallen book's offers."""
        orders = [self._random_order() for _ in range(ORDERS_IN_A_TURN)]

        def trade():
            self._place(orders)
            for contract in (FALLEN, UNARY_CONTRACT):
                self.exchange.cancel_all(contract)

        return self._cpu_seconds(trade) / len(orders)

    def quarter_seconds(self):
        """A bid for one lot appears, for which every default is tried."""

        def pass_a_quarter():
            self._place([self._order(FALLEN, SIDE_BUY, 95, 1, self.exchange.accounts[1])])
            self._now += QUARTER
            self._advance(self._now)
            self.exchange.cancel_all(FALLEN)

        return self._cpu_seconds(pass_a_quarter)

    def _open_account(self, code):
        self.exchange.operator.clearing.open_account(member="BENCH", code=code, owner=code)
        self.exchange.operator.clearing.deposit(account=code, amount=Decimal(self._roubles))

    def _random_order(self):
        choose, account = self._choose, self._choose.choice(self.exchange.accounts)
        if choose.random() < 0.5:
            return self._order(FALLEN, SIDE_SELL, choose.randint(96, 100), 1, account)
        side = choose.choice([SIDE_BUY, SIDE_SELL])
        distance = -3 if choose.random() < 2 * TRADING_SHARE else choose.randint(1, 3)
        return self._order(UNARY_CONTRACT, side, 100 + (distance if side == SIDE_SELL else -distance), 1, account)

    @staticmethod
    def _order(contract, side, price, quantity, account):
        return {"contract": contract, "side": side, "price": str(price), "quantity": quantity, "account": account}

    def _request_id(self):
        return f"unary#{next(self.exchange.request_numbers)}"

    def _submit(self, orders):
        chunks = (orders[first : first + 100] for first in range(0, len(orders), 100))
        batches = [OrderBatch(request_id=self._request_id(), commands=[{"place": o} for o in each]) for each in chunks]
        self.exchange.stream(batches)

    def _place(self, orders):
        """A refused order would end the benchmark."""
        with grpc.insecure_channel(self.exchange.address) as channel:
            place = partial(rpc_of("matching", "PlaceOrder").stub(channel), metadata=self.exchange.metadata)
            for order in orders:
                place(PlaceOrderRequest(request_id=self._request_id(), **order), timeout=PATIENCE_SECONDS)

    def _advance(self, to):
        self.exchange.operator.registry.advance_clock(to=to)
        self.exchange.settle()

    def _cpu_seconds(self, work):
        """Of all the exchange's processes, until every consumer has caught up."""
        with self.exchange.counting_cpu(seconds := Counter()):
            work()
        return seconds.total() - seconds["client"]


def measure():
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        calm, crash = (
            Day(running.enter_context(Exchange(Path(folder, name), TRADING_ACCOUNTS)), roubles)
            for name, roubles in (("calm", 2 * MARGIN), ("crash", MARGIN))
        )
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(Day.set_up, (calm, crash)))
        with cores.alone():
            order = in_turns(ORDER_TURNS, calm=calm.order_seconds, crash=crash.order_seconds)
            quarter = in_turns(QUARTER_TURNS, calm=calm.quarter_seconds, crash=crash.quarter_seconds)
        if (found := (calm.open_defaults(), crash.open_defaults())) != (0, DEFAULTS):
            sys.exit(f"The calm day has {found[0]:,} open defaults, and the crash {found[1]:,}.")
        verify_all(calm.exchange, crash.exchange)
    milliseconds = {name: 1000 * seconds for name, seconds in order.items()}
    show("CPU milliseconds of an order", milliseconds, ".2f")
    show("CPU seconds of a quarter of an hour in which every default is tried", quarter, ".2f")
    in_all = {name: order[name] + quarter[name] / ORDERS_IN_A_QUARTER for name in order}
    return {
        "crash_cost": in_all["crash"] / in_all["calm"],
        "crash_order_cpu_milliseconds": milliseconds,
        "crash_quarter_cpu_seconds": quarter,
    }
