"""One sender's stream of order batches."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from cornex.api.matching.v1.matching_pb2 import BatchResult, OrderBatch
from cornex.session import BATCHES_IN_FLIGHT
from cornex_core.refusal import Refusal
from cornex_matching.order_gate import Lane, OrderGate
from cornex_runtime.access import Caller
from cornex_runtime.receipts import refusal_message
from cornex_runtime.writer import resolve


async def answer_batches(
    gate: OrderGate, caller: Caller, batches: AsyncIterator[OrderBatch]
) -> AsyncIterator[BatchResult]:
    """Read a few batches ahead, so that they share a round, and answer in order.

    A passing failure ends the stream, after the answers before it, so that no batch overtakes one to be sent again.
    """
    pending: asyncio.Queue[tuple[str, asyncio.Future[BatchResult]] | None] = asyncio.Queue()
    room = asyncio.Semaphore(BATCHES_IN_FLIGHT)

    async def read_ahead() -> None:
        lane = Lane()
        try:
            async for batch in batches:
                try:
                    answer = gate.submit_batch(lane, caller, batch)
                except Refusal as refusal:
                    if not refusal.final:
                        raise
                    answer = asyncio.get_running_loop().create_future()
                    resolve(answer, refusal)
                pending.put_nowait((batch.request_id, answer))
                await room.acquire()
        finally:
            pending.put_nowait(None)

    reading = asyncio.create_task(read_ahead())
    try:
        while waiting := await pending.get():
            request_id, answer = waiting
            try:
                result = await answer
            except Refusal as refusal:
                if not refusal.final:
                    raise
                result = BatchResult(request_id=request_id, refusal=refusal_message(refusal))
            yield result
            room.release()
        await reading
    finally:
        unwanted: list[asyncio.Future[Any]] = [reading]
        while not pending.empty():
            if waiting := pending.get_nowait():
                unwanted.append(waiting[1])
        for future in unwanted:
            if not future.cancel() and not future.cancelled():
                future.exception()  # Marks it as seen.
