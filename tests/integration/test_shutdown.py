import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

from tests.market import refused


def test_an_order_in_flight_at_shutdown_is_answered_and_a_new_one_is_refused(sqlite_market, monkeypatch):
    a = sqlite_market.trader("A", retry_seconds=0)
    matching = sqlite_market.runtime("matching")
    check, in_check = matching.peers.neighbours["clearing", "CheckOrders"], threading.Event()

    def order_during_shutdown():
        with refused("NOT_READY"):
            a.buy(98, 1)

    async def held_until_shutdown(request):
        in_check.set()
        while matching.ready:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        await asyncio.to_thread(order_during_shutdown)
        return await check(request)

    monkeypatch.setitem(matching.peers.neighbours, ("clearing", "CheckOrders"), held_until_shutdown)
    with ThreadPoolExecutor() as threads:
        answer = threads.submit(a.buy, 99, 1)
        assert in_check.wait(30)
        with sqlite_market.stopped():
            assert answer.result().order.open == 1
    assert sqlite_market.book() == [[("99.00", 1)], []]
    sqlite_market.assert_verifies()
