"""A program's own reads cannot keep its orders and cancels from being sent."""

import asyncio

from cornex_cli.launcher.background import run_in_background
from cornex_runtime.server import grpc_server
from tests.market import BRENT


def test_orders_and_cancels_pass_the_reads_that_fill_a_connection(new_market, monkeypatch):
    monkeypatch.setattr(grpc_server, "CALLS_PER_CONNECTION", 8)
    monkeypatch.setattr(grpc_server, "_CALLS_BESIDE_STREAMS", 0)
    market = new_market(settings={"limits": {"streams_per_login": 8}})
    market.trader("A")

    async def trade_beside_reads():
        async with market.async_client("a") as client:
            streams = [client.matching.watch_market(contract=BRENT) for _ in range(8)]
            for stream in streams:
                await anext(stream)
            read = asyncio.ensure_future(client.matching.get_book(contract=BRENT))
            async with asyncio.timeout(10):
                await client.matching.place_order(contract=BRENT, side="buy", price="100", quantity=1)
                await client.matching.cancel_order(order_id=1)
            assert not read.done()
            for stream in streams:
                await stream.aclose()
            await read

    run_in_background(trade_beside_reads())
