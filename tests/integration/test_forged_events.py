"""Nothing that is put into NATS takes effect unless its producer's log holds it."""

import asyncio
from contextlib import closing

import nats

from cornex.api.common.v1.common_pb2 import EventBatch, EventGroup
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.feed import stream_name, subject
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.events import feed
from cornex_runtime.events.seals import SEAL_HEADER, Seals
from tests.market import eventually

MATCHING, STREAM = subject("matching", 0), stream_name("matching")


def one_more_trade(market):
    """A copy of the last trade, for 100 contracts, that follows matching's log in every way."""
    log = [EventBatch.FromString(row.batch) for row in market.sql("matching", "SELECT * FROM event_log ORDER BY 1")]
    group = [each for batch in log for each in batch.groups if each.type.endswith(".TradeMade")][-1]
    event, sequence = TradeMade.FromString(group.payloads[-1]), log[-1].last_sequence + 1
    event.trade.trade_id, event.trade.quantity = 1000, 100
    return EventBatch(
        source="matching",
        first_sequence=sequence,
        last_sequence=sequence,
        time=log[-1].time,
        stamp=1,
        previous_stamp=log[-1].stamp,
        groups=[EventGroup(type=group.type, offsets=[0], payloads=[event.SerializeToString()])],
    ).SerializeToString()


def test_a_batch_without_its_writers_seal_is_applied_by_no_service_and_reaches_no_subscriber(quick_market):
    market = quick_market
    a, b = market.trader("A"), market.trader("B")
    a.buy(100, 1)
    b.sell(100, 1)
    market.settle()
    body, log, settings = one_more_trade(market), market.runtime("matching").log, market.exchange.settings
    own, head = Seals("matching", settings), log.head
    wrong_seals = [own.seal(log.term, b"another body"), own.seal("earlier", body), f"{log.term}.печать"]
    wrong_seals += [Seals("fees", settings).seal(log.term, body), *map(str, range(head, head + 20))]

    async def publish_and_wait_until_clearing_has_read():
        connection = await market.services_nats()
        jetstream = connection.jetstream()
        for headers in (None, *({SEAL_HEADER: seal} for seal in wrong_seals)):
            await jetstream.publish(MATCHING, body, headers=headers)
        async with asyncio.timeout(30):
            while (await jetstream.consumer_info(STREAM, "clearing")).num_pending:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
        await jetstream.publish(MATCHING, body, headers={"Status": "malformed"})
        await connection.close()

    with closing(market.operator.subscribe("matching", head - 1)) as events:
        assert next(events).sequence == head
        run_in_background(publish_and_wait_until_clearing_has_read())
        a.buy(100, 2)
        b.sell(100, 2)
        assert next(each.body.trade.quantity for each in events if each.type == "TradeMade") == 2
    eventually(lambda: market.sql("fees", "SELECT count(*) FROM charges") == [(8,)])
    assert a.clearing.get_account().positions[0].quantity == 3
    assert not market.exchange.host.failed.done()


def test_a_flow_of_true_but_old_batches_does_not_hide_one_that_nats_has_lost(quick_market, monkeypatch):
    market = quick_market
    a, b = market.trader("A"), market.trader("B")
    a.buy(100, 1)
    market.settle()
    old = market.sql("matching", "SELECT batch FROM event_log")[0].batch
    monkeypatch.setattr(feed, "IDLE_POLL_SECONDS", 0.5)
    monkeypatch.setattr(Seals, "term_of", lambda *_: market.runtime("matching").log.term)
    monkeypatch.setattr("cornex_runtime.events.relay.Relay._publish", lambda *_: asyncio.sleep(0))
    connection = run_in_background(market.services_nats())

    def repeat_and_look():
        run_in_background(connection.jetstream().publish(MATCHING, old))
        return market.sql("fees", "SELECT count(*) FROM charges") == [(4,)]

    b.sell(100, 1)
    eventually(repeat_and_look)
    run_in_background(connection.close())


def test_the_subscribers_url_reads_events_but_can_neither_publish_nor_touch_the_services_streams(sqlite_market):
    async def check():
        errors = asyncio.Queue()
        connection = await nats.connect(sqlite_market.exchange.credentials.nats_url, error_cb=errors.put)
        jetstream = connection.jetstream(timeout=10)
        while STREAM not in [each.config.name for each in await jetstream.streams_info()]:  # noqa: ASYNC110
            await asyncio.sleep(0.02)
        pulled = await jetstream.pull_subscribe(MATCHING, "warehouse")
        (message,) = await pulled.fetch(1, 10)
        await message.ack_sync(10)
        pushed = await (await jetstream.subscribe(MATCHING)).next_msg(10)
        assert [EventBatch.FromString(each.data).first_sequence for each in (message, pushed)] == [1, 1]
        assert await jetstream.delete_consumer(STREAM, "warehouse")
        assert errors.empty()

        forbidden = [MATCHING, *(f"$JS.API.STREAM.{call}.{STREAM}" for call in ("PURGE", "DELETE", "UPDATE"))]
        forbidden += [f"$JS.API.CONSUMER.{call}.{STREAM}.clearing" for call in ("MSG.NEXT", "DELETE", "CREATE")]
        for name in forbidden:
            await connection.publish(name, b"")
            assert f'permissions violation for publish to "{name.lower()}"' in str(await errors.get())
        await connection.close()

    run_in_background(asyncio.wait_for(check(), 60))


def test_a_subscriber_hears_of_an_event_through_nats_without_polling(sqlite_market, monkeypatch):
    monkeypatch.setattr("cornex.feed.IDLE_POLL_SECONDS", 600)
    a = sqlite_market.trader("A")
    sqlite_market.login("system", "service")

    async def hear():
        async with sqlite_market.async_client("system") as client:
            events = client.subscribe("matching", sqlite_market.runtime("matching").log.head)
            waiting = asyncio.ensure_future(anext(events))
            await asyncio.sleep(1)  # Time to connect, and to stop polling.
            await asyncio.to_thread(a.buy, 99, 1)
            try:
                return await asyncio.wait_for(waiting, 30)
            finally:
                await events.aclose()

    sqlite_market.settle()
    assert run_in_background(hear()).type == "OrderChanged"
