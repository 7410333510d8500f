import asyncio
from contextlib import suppress

from cornex.tasks import cancel_all


def test_a_task_that_swallows_a_cancel_is_still_ended():
    async def stubborn():
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    async def run():
        task = asyncio.create_task(stubborn())
        await asyncio.sleep(0)
        await cancel_all([task])
        return task.cancelled()

    assert asyncio.run(run())
