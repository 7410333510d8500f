"""A program that ends cancels each task once and then waits for it, so the connection to NATS must not miss that."""

import asyncio
from contextlib import suppress

import pytest

from cornex.feed import Bus, Nats


async def connects_as_it_is_cancelled(self, *_, **__):
    """As `asyncio.wait_for` does in Python 3.11, when the answer and the cancel come together."""
    with suppress(asyncio.CancelledError):
        await asyncio.Event().wait()


async def fails_as_it_is_cancelled(self, *_, error_cb, **__):
    while True:
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await error_cb(ConnectionRefusedError())


@pytest.mark.parametrize("connect", [connects_as_it_is_cancelled, fails_as_it_is_cancelled])
def test_one_cancel_ends_the_connecting_even_if_the_library_swallows_it(monkeypatch, connect):
    monkeypatch.setattr(Nats, "connect", connect)

    async def still_running_after_one_cancel():
        Bus("nats://127.0.0.1:1")
        await asyncio.sleep(0)
        (connecting,) = asyncio.all_tasks() - {asyncio.current_task()}
        connecting.cancel()
        _, running = await asyncio.wait([connecting], timeout=5)
        return running

    loop = asyncio.new_event_loop()  # `asyncio.run` would wait for ever if this fails.
    try:
        assert not loop.run_until_complete(still_running_after_one_cancel())
    finally:
        loop.close()
