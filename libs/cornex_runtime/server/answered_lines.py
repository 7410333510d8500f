"""The serving end of lines. Each message is admitted, answered and counted as a call, and a refusal ends the line."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

import grpc

from cornex_runtime.commit.writer import stopping
from cornex_runtime.identity.tokens import Tokens
from cornex_runtime.server.statuses import failure_of

Answer = Callable[[bytes | None, Any], Awaitable[Any]]


class AnsweredLines:
    def __init__(self) -> None:
        self._idle: set[asyncio.Task[Any] | None] = set()
        self._closed = False

    async def serve(self, tokens: Tokens, answer: Answer, _: object, context: Any) -> None:
        if not _is_from_service(context, tokens):
            await answer(None, context)  # It is refused as any call would be, with nothing received.
            return
        request = await self._next(context)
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
        raise failure_of(stopping())

    def close(self) -> None:
        """Each ends once its present call is answered. An open one would use up the server's whole grace period."""
        self._closed = True
        for task in filter(None, self._idle):
            task.cancel()


def _is_from_service(context: Any, tokens: Tokens) -> bool:
    claims = tokens.read_if_signed(dict(context.invocation_metadata()).get("authorization", "").partition(" ")[2])
    return claims is not None and claims.internal
