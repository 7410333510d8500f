"""One order a call: the rate with many in flight, the time of one alone, and the times at half the top rate."""

import random
import statistics
import time
import uuid
from functools import partial

import grpc

from cornex.api.matching.v1.matching_pb2 import PlaceOrderRequest
from cornex.catalogue import rpc_of
from cornex_cli.launcher.background import run_in_background
from cornex_core.exact import scaled_text
from cornex_reference.conversions import WIRE_SIDES
from tests.benchmarks.exchange import UNARY_CONTRACT
from tests.benchmarks.timing import in_flight, in_turns, milliseconds, paced, show
from tests.benchmarks.workload import MIDDLE_TICKS, SIDES, WIDTH_TICKS

IN_FLIGHT = 64
ORDERS_IN_FLIGHT = 4000
ORDERS_ALONE = 300
TRADING_SHARE = 0.06
PACED_SECONDS = 8


class Unary:
    """A refused order would end the benchmark."""

    def __init__(self, exchange, echo_address):
        self._exchange, self._echo_address = exchange, echo_address
        self._choose = random.Random(1)

    def _orders(self, count, by_uuid=False):
        choose, orders = self._choose, []
        for _ in range(count):
            side, trades = choose.choice(SIDES), choose.random() < TRADING_SHARE
            distance = -WIDTH_TICKS if trades else choose.randint(1, WIDTH_TICKS)
            order = PlaceOrderRequest(
                request_id=str(uuid.uuid4()) if by_uuid else f"unary#{next(self._exchange.request_numbers)}",
                contract=UNARY_CONTRACT,
                side=WIRE_SIDES[side],
                price=scaled_text(MIDDLE_TICKS - side * distance, 2),
                quantity=1 if trades else choose.randint(1, 20),
                account=choose.choice(self._exchange.accounts),
            )
            orders.append(order)
        return orders

    def _run(self, sending, orders, to_echo):
        """Each call's time, and the whole time until every consumer has caught up."""
        exchange = self._exchange

        async def send_all():
            async with grpc.aio.insecure_channel(self._echo_address if to_echo else exchange.address) as channel:
                await channel.channel_ready()
                if to_echo:
                    kind = PlaceOrderRequest
                    send = channel.unary_unary("/bench.Echo/EchoOrder", kind.SerializeToString, kind.FromString)
                else:
                    send = partial(rpc_of("matching", "PlaceOrder").stub(channel), metadata=exchange.metadata)
                return time.perf_counter(), await sending(send, orders)

        started_at, seconds = run_in_background(send_all())
        if to_echo:
            return seconds, time.perf_counter() - started_at
        exchange.settle()
        whole = time.perf_counter() - started_at
        exchange.cancel_all(UNARY_CONTRACT)
        return seconds, whole

    def rate(self, to_echo=False, by_uuid=False):
        orders = self._orders(ORDERS_IN_FLIGHT, by_uuid)
        return len(orders) / self._run(partial(in_flight, at_once=IN_FLIGHT), orders, to_echo)[1]

    def milliseconds_alone(self, to_echo=False):
        seconds, _ = self._run(partial(in_flight, at_once=1), self._orders(ORDERS_ALONE), to_echo)
        return 1000 * statistics.median(seconds)

    def paced_milliseconds(self, rate):
        return milliseconds(self._run(partial(paced, rate=rate), self._orders(int(rate * PACED_SECONDS)), False)[0])


def measure(exchange, echo_address, turns):
    unary = Unary(exchange, echo_address)
    rates = in_turns(turns, echo=partial(unary.rate, True), cornex=unary.rate, by_uuid=partial(unary.rate, False, True))
    show(f"Unary orders a second, {IN_FLIGHT} in flight", rates)
    alone = in_turns(turns, echo=partial(unary.milliseconds_alone, True), cornex=unary.milliseconds_alone)
    show("Median milliseconds of one order alone", alone, ".2f")
    at_half = unary.paced_milliseconds(rates["cornex"] / 2)
    show("Milliseconds of a unary order at half the top rate", at_half, ".1f")
    return {
        "unary_vs_echo": rates["cornex"] / rates["echo"],
        "latency_vs_echo": alone["cornex"] / alone["echo"],
        "unary_orders_per_second": rates,
        "order_alone_milliseconds": alone,
        "unary_milliseconds_at_half_rate": at_half,
    }
