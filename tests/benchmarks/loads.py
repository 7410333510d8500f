"""What one party can do, as fast as it can. Each load runs in a process of its own until its input closes.

Answers are left unparsed, since a real party has a machine of its own for that.
"""

import asyncio
import json
import os
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager
from itertools import count
from secrets import token_hex

import grpc
import uvloop

from cornex.api.clearing.v1.clearing_pb2 import GetAccountRequest
from cornex.api.clearing.v1.members_pb2 import DeclareAffiliatesRequest
from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.registry.v1.registry_pb2 import SignInRequest
from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex.session import DIRECT_CHANNEL_OPTIONS

DEEP_CONTRACT, OWN_CONTRACT = "BR-DEEP", "BR-NOISY"
# Two million empty items fit in one request.
_LONG_LIST = 2_000_000


class Party:
    def __init__(self, addresses, tokens):
        self._addresses, self._tokens = addresses, tokens
        self._channels = {}
        self._client, self._numbers = token_hex(4), count(1)
        self.outcomes = Counter()

    def request_id(self):
        return f"{self._client}#{next(self._numbers)}"

    def start(self, service, name, request=None, login="noisy", connection=0):
        if (service, connection) not in self._channels:
            channel = grpc.aio.insecure_channel(self._addresses[service], DIRECT_CHANNEL_OPTIONS)
            self._channels[service, connection] = channel
        rpc, metadata = rpc_of(service, name), [("authorization", f"Bearer {self._tokens[login]}")] if login else []
        return getattr(self._channels[service, connection], rpc.arity)(rpc.path)(request, metadata=metadata)

    async def keep_up(self, at_once, act):
        """So many at a time, again as soon as each ends. It pays no heed to a time to retry."""

        async def again_and_again(number):
            while True:
                try:
                    await act(number)
                    self.outcomes["OK"] += 1
                except grpc.RpcError as error:
                    self.outcomes[from_rpc_error(error).reason] += 1
                except (grpc.aio.InternalError, asyncio.InvalidStateError):
                    self.outcomes["ended"] += 1

        await asyncio.gather(*map(again_and_again, range(at_once)))

    async def stream(self, next_batch, login="noisy", answered=lambda _: None):
        """Each batch is sent when the one before is answered."""
        call = self.start("matching", "SubmitBatches", login=login)
        while True:
            await call.write(next_batch())
            answered(await call.read())
            self.outcomes["batches"] += 1

    def batch(self, commands):
        return api.OrderBatch(request_id=self.request_id()).SerializeToString() + commands


def _order(**more):
    return {"contract": OWN_CONTRACT, "side": "SIDE_BUY", "price": "95", "quantity": 1} | more


def _commands(*commands):
    return api.OrderBatch(commands=commands).SerializeToString()


def _empty_items(kind, field):
    return bytes([kind.DESCRIPTOR.fields_by_name[field].number << 3 | 2, 0]) * _LONG_LIST


async def honest(party):
    """Four batches of 100 are always in flight: day orders that use limit, and then their cancels."""
    orders = _commands(*[{"place": _order()}] * 100)

    async def trade(_):
        resting = []

        def note(answer):
            results = [each.result.order for each in api.BatchResult.FromString(answer).outcomes]
            assert all(each.order_id for each in results), "An honest command was refused."
            resting[:] = [] if resting else [{"cancel": each.order_id} for each in results]

        await party.stream(lambda: party.batch(_commands(*resting) if resting else orders), answered=note)

    await party.keep_up(4, trade)


async def deep_books(party):
    request = api.GetBookRequest(contract=DEEP_CONTRACT, depth=10_000, with_queues=True).SerializeToString()
    await party.keep_up(300, lambda _: party.start("matching", "GetBook", request))


async def many_reads(party):
    request = api.ListOrdersRequest(page_size=100).SerializeToString()
    await party.keep_up(4900, lambda number: party.start("matching", "ListOrders", request, connection=number % 2))


async def account_reads(party):
    request = GetAccountRequest().SerializeToString()
    await party.keep_up(1000, lambda _: party.start("clearing", "GetAccount", request))


async def whole_histories(party):
    async def watch(_):
        async for _ in party.start("matching", "WatchExecutions", b""):
            party.outcomes["executions"] += 1

    await party.keep_up(500, watch)


async def huge_batches(party):
    """Half are as long as matching will receive, and half four times that."""
    commands = _empty_items(api.OrderBatch, "commands")
    lengths = len(commands) // 4, len(commands)
    await party.keep_up(10, lambda number: party.stream(lambda: party.batch(commands[: lengths[number % 2]])))


async def long_lists(party):
    request = _empty_items(DeclareAffiliatesRequest, "bases")
    await party.keep_up(10, lambda _: party.start("clearing", "DeclareAffiliates", request))


async def refused_batches(party):
    commands = _commands(*[{"place": _order()}] * 1000)
    await party.keep_up(10, lambda _: party.stream(lambda: party.batch(commands), "suspended"))


async def longest_batches(party):
    commands = _commands(*[{"place": _order(type="ORDER_TYPE_IOC")}] * 1000)
    await party.keep_up(60, lambda _: party.stream(lambda: party.batch(commands)))


async def unary_orders(party):
    def place(_):
        request = api.PlaceOrderRequest(request_id=party.request_id(), **_order(type="ORDER_TYPE_IOC"))
        return party.start("matching", "PlaceOrder", request.SerializeToString())

    await party.keep_up(2000, place)


async def sign_ins(party):
    def guess(_):
        request = SignInRequest(login=token_hex(8), password="not the password")
        return party.start("registry", "SignIn", request.SerializeToString(), login="")

    await party.keep_up(400, guess)


async def no_token(party):
    await party.keep_up(2000, lambda number: party.start("matching", "GetBook", b"", login="", connection=number % 2))


NOISY = (
    deep_books,
    many_reads,
    account_reads,
    whole_histories,
    huge_batches,
    long_lists,
    refused_batches,
    longest_batches,
    unary_orders,
    sign_ins,
    no_token,
)


@contextmanager
def running(load, addresses, tokens):
    """The counter that it gives is filled with the load's outcomes at the end."""
    command, outcomes = [sys.executable, "-m", __name__], Counter()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(json.dumps([load.__name__, addresses, tokens]), file=process.stdin, flush=True)
        process.stdout.readline()
        yield outcomes
        printed, _ = process.communicate()
    if process.returncode:
        sys.exit(f"The load {load.__name__} failed.")
    outcomes.update(json.loads(printed))


async def _run(name, addresses, tokens):
    party = Party(addresses, tokens)
    load = asyncio.create_task(next(each for each in (honest, *NOISY) if each.__name__ == name)(party))
    print("starting", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    if load.done():
        load.result()
    print(json.dumps(party.outcomes), flush=True)
    os._exit(0)  # Thousands of calls are still open, and the server must cope with their end too.


if __name__ == "__main__":
    uvloop.run(_run(*json.loads(sys.stdin.readline())))
