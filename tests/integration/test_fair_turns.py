"""One party's calls, on a real server: what it may hold, what it is told past that, and that others go on."""

import asyncio
import threading
from collections import Counter
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_status import rpc_status

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex.session import DIRECT_CHANNEL_OPTIONS
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.fairness.shares import Work
from cornex_runtime.peers.channels import CALLS_PER_CONNECTION
from cornex_runtime.server.grpc_server import add_service, new_server
from cornex_runtime.settings import Limits
from tests.commits import writer_held
from tests.market import BRENT, PASSWORD, eventually, refused
from tests.replicas import Replicas


class Raw(ExitStack):
    """A login's own connection, with no retries."""

    def __init__(self, market, login, address=None):
        super().__init__()
        token = market.operator.registry.sign_in(login=login, password=PASSWORD).token
        self._metadata = [("authorization", f"Bearer {token}")]
        self.channel = self.enter_context(
            grpc.insecure_channel(address or market.exchange.address, DIRECT_CHANNEL_OPTIONS)
        )

    def start(self, name, request):
        rpc = rpc_of("matching", name)
        stub = rpc.stub(self.channel)
        return (stub if rpc.server_streaming else stub.future)(request, metadata=self._metadata, timeout=100)

    def books(self, count):
        return [self.start("GetBook", api.GetBookRequest(contract=BRENT)) for _ in range(count)]

    def held_back(self, name):
        """A unary call whose request is sent only when it is put on the queue."""
        rpc, requests = rpc_of("matching", name), SimpleQueue()
        self.callback(requests.put, None)
        stub = self.channel.stream_unary(rpc.path, rpc.request_class.SerializeToString, rpc.response_class.FromString)
        return requests, stub.future(iter(requests.get, None), metadata=self._metadata, timeout=100)


def reason(call):
    return from_rpc_error(call.exception()).reason if call.exception() else "OK"


def intake(market):
    return market.exchange.host.replicas["matching"]._intake


def in_flight(intake, gauge="calls_in_flight"):
    return next(value for name, value, _ in intake.readings() if name == gauge)


@contextmanager
def reads_held_up(intake, party):
    """As if the party's reads had just been very dear."""
    line = intake._shares.of(party, Work.READS)._line
    run_in_background(line.acquire())

    async def release():
        line.release()

    try:
        yield
    finally:
        run_in_background(release())


def test_a_members_waiting_reads_hold_up_neither_others_nor_its_own_orders_and_none_is_lost(quick_market):
    market = quick_market
    a, b = market.trader("A", retry_seconds=0), market.trader("B", retry_seconds=0)
    with Raw(market, "a") as flood:
        with reads_held_up(intake(market), "A"):
            books = flood.books(1000)
            # The rest wait on the sender's side of the connection.
            eventually(lambda: in_flight(intake(market)) == CALLS_PER_CONNECTION)
            for trader in (a, b):
                order = trader.buy(99, 1).order
                assert trader.matching.cancel_order(order_id=order.order_id).order.open == 0
            assert b.matching.get_book(contract=BRENT).bids == ()
            assert not any(each.done() for each in books)
        assert Counter(map(reason, books)) == {"OK": 1000}
    eventually(lambda: (in_flight(intake(market)), in_flight(intake(market), "bytes_in_flight")) == (0, 0))


def test_a_members_logins_share_one_bound_and_past_it_are_told_when_to_retry(new_market):
    market = new_market(settings={"limits": {"calls_per_member": 5}})
    market.trader("A"), market.login("a2", "viewer", "A")
    with Raw(market, "a") as first, Raw(market, "a2") as second:
        with reads_held_up(intake(market), "A"):
            books = first.books(5)
            eventually(lambda: in_flight(intake(market)) == 5)
            error = second.books(1)[0].exception()
            assert market.trader("B").matching.get_book(contract=BRENT).contract == BRENT
        assert [reason(each) for each in books] == ["OK"] * 5
        assert reason(second.books(1)[0]) == "OK"
    told, retry = from_rpc_error(error), error_details_pb2.RetryInfo()
    assert (told.code, told.reason, told.values["party"]) == ("RESOURCE_EXHAUSTED", "QUEUE_FULL", "A")
    assert any(detail.Unpack(retry) for detail in rpc_status.from_call(error).details)
    assert retry.retry_delay.ToMilliseconds() == 1000 * told.retry_seconds == 100


def test_a_call_whose_turn_does_not_come_in_time_is_told_of_overload_before_its_deadline(quick_market, monkeypatch):
    monkeypatch.setattr("cornex_runtime.server.intake._PATIENT_PART", 0.002)
    quick_market.trader("A")
    with Raw(quick_market, "a") as raw, reads_held_up(intake(quick_market), "A"):
        assert reason(raw.start("GetBook", api.GetBookRequest(contract=BRENT))) == "QUEUE_FULL"


def test_a_members_streams_are_counted_over_its_logins(new_market):
    market = new_market(settings={"limits": {"streams_per_member": 2, "order_streams_per_member": 1}})
    market.trader("A")
    other, requests = market.login("a2", "trader", "A"), SimpleQueue()
    with Raw(market, "a") as first:
        first.callback(requests.put, None)
        streams = [first.start("WatchExecutions", api.WatchExecutionsRequest()) for _ in range(2)]
        streams.append(first.start("SubmitBatches", iter(requests.get, None)))
        assert all(each.initial_metadata() for each in streams)
        with refused("TOO_MANY_STREAMS", "A has 2 streams"):
            next(other.matching.watch_market(contract=BRENT))
        with refused("TOO_MANY_STREAMS", "A has 1 streams"):
            other.batch()


def test_a_request_that_is_held_back_is_judged_by_the_rights_that_its_caller_has_when_it_comes(quick_market):
    market = quick_market
    market.trader("A")
    with Raw(market, "a") as raw:
        requests, call = raw.held_back("PlaceOrder")
        eventually(lambda: in_flight(intake(market)) == 1)
        market.operator.registry.update_login(login="a", password="another long password")
        requests.put(api.PlaceOrderRequest(request_id="1", contract=BRENT, side="SIDE_BUY", price="99", quantity=1))
        assert reason(call) == "TOKEN_REVOKED"


def test_a_call_that_ends_without_a_request_is_refused(quick_market):
    quick_market.trader("A")
    with Raw(quick_market, "a") as raw:
        requests, call = raw.held_back("GetBook")
        requests.put(None)
        assert reason(call) == "BAD_MESSAGE"


def test_answers_that_a_member_does_not_take_are_bounded_in_bytes(quick_market, monkeypatch):
    market = quick_market
    market.trader("A")
    endpoint = market.exchange.host.replicas["matching"].endpoints[rpc_of("matching", "WatchMarket")]

    async def long_updates(*_):
        while True:
            yield api.WatchMarketRequest(contract="x" * 3_000_000).SerializeToString()

    monkeypatch.setattr(endpoint, "_handle", long_updates)
    with Raw(market, "a") as raw:
        raw.channel = raw.enter_context(grpc.insecure_channel(market.exchange.address, [("grpc.http2.bdp_probe", 0)]))
        streams = [raw.start("WatchMarket", api.WatchMarketRequest(contract=BRENT)) for _ in range(10)]
        eventually(lambda: sum(each.done() for each in streams) == 2)
        assert [reason(each) for each in streams if each.done()] == ["QUEUE_FULL"] * 2
        assert in_flight(intake(market), "bytes_in_flight") // 3_000_000 == 8
    eventually(lambda: in_flight(intake(market), "bytes_in_flight") == 0)


def test_a_strangers_long_request_is_refused_by_the_health_service_too(quick_market):
    with grpc.insecure_channel(quick_market.exchange.address) as channel, pytest.raises(grpc.RpcError) as caught:
        HealthStub(channel).Check(HealthCheckRequest(service="x" * 2_000_000), timeout=30)
    assert from_rpc_error(caught.value).reason == "QUEUE_FULL"


def test_the_marker_passes_through_the_servers_own_port(quick_market):
    queue, codes = quick_market.exchange.host._accept_queue, []

    async def mark():
        await queue.mark()
        with pytest.raises(grpc.RpcError) as caught:
            await queue._channel.unary_unary("/cornex/Marker")(b"", timeout=30)
        codes.append(caught.value.code())

    run_in_background(mark())
    assert codes == [grpc.StatusCode.UNIMPLEMENTED]


def test_a_cancel_is_answered_before_commands_that_were_waiting_for_the_writer(quick_market):
    market = quick_market
    a = market.trader("A")
    order, writer = a.buy(99, 1).order, market.runtime("matching").writer
    market.settle()
    busy, first, second = threading.Event(), threading.Event(), threading.Event()

    async def hold_the_writer():
        tasks = [asyncio.create_task(writer.run(lambda _: (busy.set(), first.wait(60))))]
        await asyncio.to_thread(busy.wait)
        return [*tasks, asyncio.create_task(writer.run(lambda _: second.wait(60)))]

    with Raw(market, "a") as raw:
        raw.callback(second.set), raw.callback(first.set)
        holding = run_in_background(hold_the_writer())
        cancel = raw.start("CancelOrder", api.CancelOrderRequest(request_id="1", order_id=order.order_id))
        eventually(lambda: writer.waiting >= 3)
        first.set()
        assert cancel.result(30).order.open == 0
        assert not holding[1].done()


def test_calls_that_their_sender_gave_up_leave_others_room_on_the_writer(new_market):
    market = new_market(settings={"limits": {"queue_size": 300}})
    market.trader("A")
    order, writer = market.trader("B").buy(99, 1).order, market.runtime("matching").writer
    with Raw(market, "a") as flood, Raw(market, "b") as quiet:
        with writer_held(market, "matching"):
            for first in (0, 150):
                numbers = range(first + 1, first + 151)
                calls = [
                    flood.start("CancelOrder", api.CancelOrderRequest(request_id=f"{n}", order_id=9)) for n in numbers
                ]
                eventually(lambda first=first: writer.waiting > first + 150)
                for each in calls:
                    each.cancel()
                eventually(lambda: in_flight(intake(market)) == 0)
            cancel = quiet.start("CancelOrder", api.CancelOrderRequest(request_id="1", order_id=order.order_id))
            eventually(lambda: cancel.done() or writer.waiting > 301)
        assert reason(cancel) == "OK"


def test_a_port_takes_a_logins_streams_on_one_connection_and_no_request_far_longer_than_its_rpcs_may_be():
    async def run():
        opened, server = [], new_server(["matching"], Limits(streams_per_login=700))

        async def handle(_, context):
            opened.append(await context.read())
            await asyncio.Event().wait()

        add_service(server, "matching", lambda _: handle)
        port = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        async with grpc.aio.insecure_channel(f"127.0.0.1:{port}", DIRECT_CHANNEL_OPTIONS) as channel:
            start = channel.unary_stream(rpc_of("matching", "WatchMarket").path)
            streams = [start(b"") for _ in range(700)] + [start(bytes(2**20))]
            await asyncio.to_thread(eventually, lambda: len(opened) == len(streams))
            code = await start(bytes(2**21)).code()
        await server.stop(0)
        return code

    assert run_in_background(run()) == grpc.StatusCode.RESOURCE_EXHAUSTED


def test_a_flood_through_a_standby_does_not_fill_its_connection_to_the_active_replica(new_market, postgres_url):
    market = new_market(database_url=postgres_url, settings={"lease_seconds": 5})
    market.trader("A"), market.trader("B")
    with Replicas(market, "matching") as replicas:
        active, standby = replicas.pods
        with Raw(market, "a", standby.address) as flood, Raw(market, "b", standby.address) as quiet:
            with reads_held_up(active.replica._intake, "A"):
                books = flood.books(CALLS_PER_CONNECTION)
                eventually(lambda: in_flight(active.replica._intake) == CALLS_PER_CONNECTION)
                assert reason(quiet.books(1)[0]) == "OK"
            assert Counter(map(reason, books)) == {"OK": CALLS_PER_CONNECTION}
