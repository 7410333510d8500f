"""One sender's stream of order batches."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import Any

from cornex.api.matching.v1.matching_pb2 import BatchResult, OrderBatch
from cornex.session import BATCHES_IN_FLIGHT
from cornex_core.refusal import Refusal
from cornex_runtime.commit.writer import resolve
from cornex_runtime.explanations import refusal_message

# With it, two streams of the longest batches stay within their login's share of the queue.
MAX_COMMANDS_AHEAD = 8000


async def answer_batches(
    batches: AsyncIterator[OrderBatch], submit: Callable[[OrderBatch], asyncio.Future[bytes]]
) -> AsyncIterator[bytes]:
    """Read a few batches ahead, so that they share a round, and answer in order with serialised BatchResults.

    A passing failure ends the stream, after the answers before it, so that no batch overtakes one to be sent again.
    """
    pending: asyncio.Queue[tuple[str, asyncio.Future[bytes]] | None] = asyncio.Queue()
    unanswered_sizes: deque[int] = deque()
    answered = asyncio.Event()

    async def read_ahead() -> None:
        try:
            async for batch in batches:
                try:
                    answer = submit(batch)
                except Refusal as refusal:
                    if not refusal.final:
                        raise
                    answer = asyncio.get_running_loop().create_future()
                    resolve(answer, refusal)
                pending.put_nowait((batch.request_id, answer))
                unanswered_sizes.append(len(batch.commands))
                while len(unanswered_sizes) > BATCHES_IN_FLIGHT or sum(unanswered_sizes) > MAX_COMMANDS_AHEAD:
                    answered.clear()
                    await answered.wait()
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
                result = BatchResult(request_id=request_id, refusal=refusal_message(refusal)).SerializeToString()
            yield result
            unanswered_sizes.popleft()
            answered.set()
        await reading
    finally:
        unwanted: list[asyncio.Future[Any]] = [reading]
        while not pending.empty():
            if waiting := pending.get_nowait():
                unwanted.append(waiting[1])
        for future in unwanted:
            if not future.cancel() and not future.cancelled():
                future.exception()  # Marks it as seen.
