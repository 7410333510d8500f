"""Each service in its own process, and kill -9 in the middle of an order flow."""

import math
import os
import random
import shutil
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from decimal import Decimal
from itertools import takewhile

from cornex import models
from cornex_runtime.settings import STANDARD_SERVICES
from tests.command_line import Up, cornex, is_gone
from tests.market import eventually, refused

BRENT = "BR-6.27"
MOST_REQUESTS = 20_000
# Orders flow fast through a kill, and then slowly, to leave the processor to the process that is starting.
BUSY_SECONDS = 0.3
PROCESSES = "--processes", "--clock", "simulated"


class Flow:
    """One member's orders, by unary calls or by a stream, and all that the exchange acknowledged."""

    def __init__(self, client, streamed):
        self.client, self._streamed = client, streamed
        self.acknowledged, self.sent = [], 0
        self.stop = threading.Event()
        self.busy_until = math.inf
        self._choose = random.Random(streamed)

    def _order(self):
        self.sent += 1
        return {
            "contract": BRENT,
            "side": self._choose.choice(["buy", "sell"]),
            "price": Decimal(self._choose.randint(6837, 6843)) / 100,
            "quantity": self._choose.randint(1, 3),
            "type": self._choose.choice(["day", "ioc"]),
            "reference": str(self.sent),
        }

    def _pause(self):
        return 0.03 if time.monotonic() < self.busy_until else 0.3

    def run(self):
        turns = takewhile(lambda _: not self.stop.wait(self._pause()), range(MOST_REQUESTS))
        if not self._streamed:
            for _ in turns:
                self.acknowledged.append(self.client.matching.place_order(**self._order()))
            return
        batches = (
            models.OrderBatch(commands=[models.OrderCommand(place=models.NewOrder(**self._order())) for _ in range(3)])
            for _ in turns
        )
        for result in self.client.matching.submit_batches(batches):
            self.acknowledged += [outcome.result for outcome in result.outcomes if outcome.result]
            assert {outcome.refusal.reason for outcome in result.outcomes if outcome.refusal} <= {
                "CLEARING_UNAVAILABLE"
            }

    def assert_exactly_once(self, trades):
        """The log has each acknowledged order once, and no other; the register has each acknowledged fill."""
        last = self.client.buy("62.25", 1, contract=BRENT, type="ioc", reference="last").order
        with closing(self.client.matching.watch_executions()) as stream:
            executions = list(takewhile(lambda each: each.order.order_id != last.order_id, stream))
        placed = [(each.order.reference, each.order.order_id) for each in executions if each.change == "placed"]
        assert placed == [(result.order.reference, result.order.order_id) for result in self.acknowledged]
        assert max(Counter(reference for reference, _ in placed).values()) == 1
        for result in self.acknowledged:
            for fill in result.fills:
                trade = trades.pop(fill.trade_id)
                own = trade.buyer if result.order.side == "buy" else trade.seller
                assert (trade.price, trade.quantity, own.order_id) == (fill.price, fill.quantity, result.order.order_id)


@contextmanager
def orders_flowing(up):
    """Yields a function that waits until both flows have had more orders acknowledged."""
    with ExitStack() as stack:
        operator, mill, fund = (
            stack.enter_context(up.client(n, retry_seconds=120)) for n in ("operator", "mill", "fund")
        )
        for account in ("MILL", "FUND"):
            operator.clearing.deposit(account=account, amount=Decimal(10**10), confirmed=True)
        flows = [Flow(mill, streamed=False), Flow(fund, streamed=True)]
        with ThreadPoolExecutor() as threads:
            running = [threads.submit(flow.run) for flow in flows]

            def more_orders():
                for flow in flows:
                    flow.busy_until = math.inf
                for flow, run in zip(flows, running, strict=True):
                    target = len(flow.acknowledged) + 8
                    eventually(
                        lambda f=flow, r=run, t=target: len(f.acknowledged) >= t or (r.done() and r.result()), 120
                    )
                for flow in flows:
                    flow.busy_until = time.monotonic() + BUSY_SECONDS

            try:
                more_orders()
                yield more_orders
                more_orders()
            finally:
                for flow in flows:
                    flow.stop.set()
            for run in running:
                run.result()
        trades = {trade.trade_id: trade for trade in operator.matching.list_trades()}
        assert len(trades) > 5
        for flow in flows:
            flow.assert_exactly_once(trades)
        assert trades == {}
        eventually(lambda: operator.registry.get_status().settled, 120)
        verified = cornex("verify", "--credentials", up.folder / "credentials.json")
        assert verified.returncode == 0, verified.stdout + verified.stderr


def kill_and_await_restart(up, name, operator):
    victim = up.pid_of(name)
    os.kill(victim, signal.SIGKILL)
    eventually(lambda: up.pid_of(name) != victim)
    eventually(lambda: not any(service.faults for service in operator.registry.get_status().services), 120)


def test_killing_any_one_process_loses_and_repeats_nothing(tmp_path, database_url):
    arguments = *PROCESSES, "--database-url", database_url
    with (
        Up(tmp_path / "exchange", *arguments) as up,
        orders_flowing(up) as more_orders,
        up.client("operator") as operator,
    ):
        # The other services store their events and cursors by the same code as these three.
        for name in ("matching", "clearing", "fees") if database_url else ("nats", *STANDARD_SERVICES):
            kill_and_await_restart(up, name, operator)
            more_orders()


def test_killing_everything_and_losing_all_of_nats_loses_and_repeats_nothing(tmp_path):
    with ExitStack() as stack:
        up = stack.enter_context(Up(tmp_path / "exchange", *PROCESSES))
        with orders_flowing(up) as more_orders:
            behind = up.pid_of("fees")
            os.kill(behind, signal.SIGSTOP)  # What it now misses will be gone from NATS.
            more_orders()
            processes = up.children()
            up.process.kill()
            eventually(lambda: all(map(is_gone, processes)))
            shutil.rmtree(up.folder / "nats")
            stack.enter_context(Up(up.folder, *PROCESSES, port=up.port))


def test_while_clearing_hangs_orders_are_unavailable_and_cancels_go_on(tmp_path):
    with Up(tmp_path / "exchange", *PROCESSES) as up, up.client("mill", retry_seconds=0) as mill:
        first, second = (mill.buy(68, 2, contract=BRENT).order for _ in range(2))
        os.kill(up.pid_of("clearing"), signal.SIGSTOP)
        try:
            with refused("CLEARING_UNAVAILABLE") as caught:
                mill.buy(68, 5, contract=BRENT, request_id="again")
            assert caught.value.code == "UNAVAILABLE"
            assert mill.matching.cancel_order(order_id=first.order_id).order.status == "cancelled"
            assert mill.matching.replace_order(order_id=second.order_id, price=second.price, quantity=1).order.open == 1
        finally:
            os.kill(up.pid_of("clearing"), signal.SIGCONT)
        assert mill.buy(68, 5, contract=BRENT, request_id="again").order.open == 5
        assert mill.clearing.get_account().positions[0].open_buy == 6
