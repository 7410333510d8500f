"""How long a quiet member waits for an order and its cancel, beside each noisy party and an honest busy one."""

import sys
import tempfile
from collections import Counter, defaultdict
from decimal import Decimal
from itertools import count
from pathlib import Path

import grpc
import uvloop

from cornex import models
from cornex.api.matching.v1.matching_pb2 import CancelOrderRequest, PlaceOrderRequest
from cornex.catalogue import rpc_of
from tests.benchmarks import cores, loads
from tests.benchmarks.exchange import UNARY_CONTRACT, Exchange, verify_all
from tests.benchmarks.timing import milliseconds, paced, show
from tests.market import PASSWORD, contract_terms

TURNS = 3
TURN_SECONDS = 3
ORDERS_A_SECOND = 40
HISTORY_COMMANDS = 50_000
DEEP_ORDERS = 10_000
_PATIENCE_SECONDS = 30


class Market:
    """The exchange has a history of another firm's, a deep book, and a member each to be quiet, noisy and suspended."""

    def __init__(self, exchange):
        self.exchange, registry = exchange, exchange.operator.registry
        self.lost = Counter()
        self._numbers = count(1)
        for code in (loads.DEEP_CONTRACT, loads.OWN_CONTRACT):
            registry.create_contract(contract=contract_terms(code=code))
        self.tokens = {login: self._admit(login) for login in ("quiet", "noisy", "suspended")}
        registry.suspend_member(member="SUSPENDED", reason="Benchmark")
        exchange.add_history(HISTORY_COMMANDS)
        with exchange.client("noisy") as noisy:
            prices = (Decimal(101) + Decimal(number % 280) / 100 for number in range(DEEP_ORDERS - 1000))
            self._rest(noisy, prices)
        with exchange.client("quiet") as quiet:
            self._rest(quiet, [Decimal(105)] * 1000)

    def _admit(self, login):
        operator, code = self.exchange.operator, login.upper()
        operator.registry.create_member(code=code, name=f"Benchmark firm {code}", admissions=["futures"])
        operator.registry.create_login(login=login, password=PASSWORD, role="trader", member=code)
        operator.clearing.open_account(member=code, code=code)
        operator.clearing.deposit(account=code, amount=Decimal(10**10), confirmed=True)
        return operator.registry.sign_in(login=login, password=PASSWORD).token

    def _rest(self, client, prices):
        orders = [models.NewOrder(contract=loads.DEEP_CONTRACT, side="sell", price=each, quantity=1) for each in prices]
        commands = [models.OrderCommand(place=order) for order in orders]
        batches = [models.OrderBatch(commands=commands[first : first + 1000]) for first in range(0, len(orders), 1000)]
        for result in client.matching.submit_batches(batches):
            assert not any(each.refusal for each in result.outcomes)

    def beside(self, load):
        """The quiet member's waits, from the load's first moment on, and what the load got."""
        with loads.running(load, self.exchange.addresses(), self.tokens) as outcomes:
            seconds = uvloop.run(self._quiet_orders())
        self.exchange.settle()
        with self.exchange.client("noisy") as noisy:
            noisy.matching.cancel_orders(contract=loads.OWN_CONTRACT)
        return seconds, outcomes

    async def _quiet_orders(self):
        options = {"metadata": [("authorization", f"Bearer {self.tokens['quiet']}")], "timeout": _PATIENCE_SECONDS}
        async with grpc.aio.insecure_channel(self.exchange.address) as channel:
            place, cancel = (rpc_of("matching", name).stub(channel) for name in ("PlaceOrder", "CancelOrder"))
            terms = {"contract": UNARY_CONTRACT, "side": "SIDE_BUY", "price": "95", "quantity": 1}

            async def order_and_cancel(_):
                try:
                    placed = await place(PlaceOrderRequest(request_id=self._request_id(), **terms), **options)
                    request = CancelOrderRequest(request_id=self._request_id(), order_id=placed.order.order_id)
                    await cancel(request, **options)
                except grpc.RpcError as error:
                    self.lost[error.details()] += 1

            await channel.channel_ready()
            return await paced(order_and_cancel, range(TURN_SECONDS * ORDERS_A_SECOND), ORDERS_A_SECOND)

    def _request_id(self):
        return f"quiet#{next(self._numbers)}"


def measure(noisy=loads.NOISY, turns=TURNS):
    waits, outcomes = defaultdict(list), defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder, Exchange(Path(folder)) as exchange:
        market = Market(exchange)
        with cores.alone():
            for _ in range(turns):
                for load in (loads.honest, *noisy):
                    seconds, got = market.beside(load)
                    waits[load.__name__] += seconds
                    outcomes[load.__name__] += got
        peaks = exchange.peak_megabytes()
        verify_all(exchange)
    times = {name: milliseconds(seconds) for name, seconds in waits.items()}
    for name, each in times.items():
        show(f"The quiet member beside {name} {dict(outcomes[name])}, ms", each, ",.1f")
    show("The most memory, MB", peaks)
    if market.lost:
        sys.exit(f"The quiet member lost calls: {dict(market.lost)}")
    worst = max(times[load.__name__]["p99"] for load in noisy)
    return {
        "noisy_neighbour": worst / times["honest"]["p99"],
        "noisy_neighbour_milliseconds": times,
        "noisy_neighbour_megabytes": peaks,
    }
