"""An electronic lot session on the real clock: how long a bid takes, and how late its window closes."""

import asyncio
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import grpc
import nats

from cornex import Client
from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.events_pb2 import LotDealMade
from cornex.api.matching.v1.lot_session_pb2 import BidOnLotRequest, WatchLotSessionRequest
from cornex.catalogue import rpc_of
from cornex.events import unpack
from cornex_cli.launcher.background import run_in_background
from cornex_cli.verify import report_lines, verify
from cornex_core.venue import LotRules
from cornex_runtime.commit import wall_clock
from tests.benchmarks.echo_server import echo_server
from tests.benchmarks.timing import milliseconds, paced, show
from tests.command_line import Up
from tests.lots import Lots, lot
from tests.market import PASSWORD, Market, eventually

LOTS = 2000
SELLERS, BUYERS = 20, 180
BIDS_PER_LOT = 4
BIDS_PER_SECOND = 200
# Longer than it takes to go round all lots, so that each is bid for again in time.
WINDOW_SECONDS = 15
ECHO_BIDS = 1000
CHANNELS = 10
SET_UP_THREADS = 4


def file_a_week_ago(folder):
    """A session needs five days' notice, so the exchange is first run with the machine's clock set back."""
    now = datetime.now(UTC)
    with patch.object(wall_clock, "now", lambda: datetime.now(UTC) - timedelta(days=7)):
        market = Market(folder, clock="real").start()
        try:
            lots, today = Lots(market), now.astimezone(LotRules().time_zone).date()
            lots.registry.set_calendar_day(date=today, business_day=True, calendar="lots")
            lots.makler.auctions.schedule_lot_session(starts_at=now, bid_window_seconds=WINDOW_SECONDS)
            for number in range(SELLERS):
                lots.firm(f"S{number}").file("sell", *[lot()] * (LOTS // SELLERS))
            with ThreadPoolExecutor(SET_UP_THREADS) as threads:
                list(threads.map(lambda number: lots.firm(f"B{number}").file("buy"), range(BUYERS)))
        finally:
            market.stop()


def register_traders(up, operator):
    """Returns each trader's token, the buyers' first."""
    eventually(lambda: operator.registry.get_status().settled)

    def register(login):
        with Client(up.credentials().address, login, PASSWORD) as trader:
            trader.matching.register_lot_trader(session_id=1)
        return [("authorization", f"Bearer {operator.registry.sign_in(login=login, password=PASSWORD).token}")]

    logins = [*(f"b{number}" for number in range(BUYERS)), *(f"s{number}" for number in range(SELLERS))]
    with ThreadPoolExecutor(SET_UP_THREADS) as threads:
        return list(threads.map(register, logins))


def start_bidding(operator):
    operator.matching.start_lot_period(session_id=1, period="pre_auction", seconds=1)
    time.sleep(1)
    operator.matching.start_lot_period(session_id=1, period="auction", seconds=600)


async def echo_seconds(address):
    async with grpc.aio.insecure_channel(address) as channel:
        echo = channel.unary_unary("/bench.Echo/EchoBid", BidOnLotRequest.SerializeToString, BidOnLotRequest.FromString)
        await channel.channel_ready()
        bids = [BidOnLotRequest(request_id=f"bench#{n}", session_id=1, lot=n) for n in range(ECHO_BIDS)]
        return await paced(echo, bids, BIDS_PER_SECOND)


async def trade(address, nats_url, tokens):
    """Every trader watches the board. A window's lateness is the time until its deal is heard of on NATS."""
    choose, lateness, all_closed = random.Random(LOTS), [], asyncio.Event()
    order = choose.sample(range(1, LOTS + 1), LOTS)
    bidders = [choose.sample(range(BUYERS), BIDS_PER_LOT) for _ in order]
    own_connection = [("grpc.use_local_subchannel_pool", 1)]
    channels = [grpc.aio.insecure_channel(address, own_connection) for _ in range(CHANNELS)]
    bids = [rpc_of("matching", "BidOnLot").stub(channel) for channel in channels]

    async def hear(message):
        for _, _, event in unpack(EventBatch.FromString(message.data), {LotDealMade.DESCRIPTOR.full_name}):
            lateness.append(time.time() - event.deal.made_at.ToMicroseconds() / 1e6)
        if len(lateness) >= LOTS:
            all_closed.set()

    async def watch(stream):
        async for _ in stream:
            pass

    def bid(number):
        buyer = bidders[number % LOTS][number // LOTS]
        request = BidOnLotRequest(request_id=f"bench#{number + 1}", session_id=1, lot=order[number % LOTS])
        return bids[buyer % CHANNELS](request, metadata=tokens[buyer], timeout=60)

    bus = await nats.connect(nats_url)
    await bus.subscribe("cornex.events.matching.0", cb=hear)
    path, request = rpc_of("matching", "WatchLotSession").path, WatchLotSessionRequest(session_id=1).SerializeToString()
    streams = [channels[n % CHANNELS].unary_stream(path)(request, metadata=token) for n, token in enumerate(tokens)]
    watchers = [asyncio.create_task(watch(stream)) for stream in streams]
    try:
        await asyncio.sleep(5)  # Each watcher first gets all the lots.
        seconds = await paced(bid, range(LOTS * BIDS_PER_LOT), BIDS_PER_SECOND)
        await asyncio.wait_for(all_closed.wait(), WINDOW_SECONDS + 60)
        if ended := [watcher for watcher in watchers if watcher.done()]:
            raise RuntimeError(f"{len(ended)} watchers were cut off: {ended[0].exception()}")
    finally:
        for watcher in watchers:
            watcher.cancel()
        await asyncio.gather(bus.close(), *(channel.close() for channel in channels))
    return seconds, lateness


def measure():
    with echo_server() as address:
        figures = {"echo": milliseconds(run_in_background(echo_seconds(address)))}
    with tempfile.TemporaryDirectory() as parent:
        file_a_week_ago(folder := Path(parent) / "bench")
        with Up(folder, "--processes") as up, up.client("operator") as operator:
            tokens, nats_url = register_traders(up, operator), up.credentials().nats_url
            start_bidding(operator)
            bid_seconds, lateness = run_in_background(trade(up.processes()["matching"]["address"], nats_url, tokens))
            operator.matching.end_lot_session(session_id=1, reason="All is sold")
            eventually(lambda: operator.registry.get_status().settled, 120)
            prices = {deal.terms.price for deal in operator.matching.list_lot_deals()}
            if prices != {100 + 2 * (BIDS_PER_LOT - 1)}:
                sys.exit(f"Not every lot took all its bids: the deals are at {prices}")
            if not (report := verify(operator)).clean:
                sys.exit("\n".join(report_lines(report)))
    figures |= {"bid": milliseconds(bid_seconds), "window_lateness": milliseconds(lateness)}
    print(f"{LOTS:,} lots, {SELLERS + BUYERS} traders, {len(bid_seconds):,} bids, {BIDS_PER_SECOND} a second; verified")
    for name, each in figures.items():
        show(f"Milliseconds, {name.replace('_', ' ')}", each, ".1f")
    return figures
