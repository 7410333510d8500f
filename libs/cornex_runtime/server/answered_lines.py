"""The serving end of lines. Each message is admitted, answered and counted as a call, and a refusal ends the line."""

import asyncio
from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any

import grpc

from cornex_core.refusal import (
    invalid,
)
from cornex_runtime.commit.writer import stopping
from cornex_runtime.server.statuses import abort

FIRST_CALL_SECONDS = 5.0


class AnsweredLines:
    def __init__(self) -> None:
        self._idle: set[asyncio.Task[Any] | None] = set()
        self._closed = False

    async def serve(self, answer: Callable[[bytes, Any], Awaitable[Any]], _: object, context: Any) -> None:
        try:
            # Until its first call is admitted, anybody could be holding it.
            async with asyncio.timeout(FIRST_CALL_SECONDS):
                request = await self._next(context)
        except TimeoutError:
            await abort(context, invalid("BAD_MESSAGE.late", seconds=Decimal(f"{FIRST_CALL_SECONDS:g}")))
        while request is not grpc.aio.EOF:
            response = await answer(request, context)
            try:
                await context.write(response)
            except (grpc.aio.BaseError, grpc.aio.InternalError):
                return  # The caller has gone.
            request = await self._next(context)

    async def _next(self, context: Any) -> Any:
        self._idle.add(task := asyncio.current_task())
        try:
            if not self._closed:
                return await context.read()
        except asyncio.CancelledError:
            if not self._closed:
                raise
        finally:
            self._idle.discard(task)
        return await abort(context, stopping())

    def close(self) -> None:
        """Each ends once its present call is answered. An open one would use up the server's whole grace period."""
        self._closed = True
        for task in filter(None, self._idle):
            task.cancel()
