"""Calls on asyncio, with sign-in and retries."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Iterable
from functools import partial
from typing import Any, TypeVar

import grpc

from cornex.catalogue import RPCS, Rpc
from cornex.codec import decode
from cornex.session import (
    BATCHES_IN_FLIGHT,
    PAGE_SIZE,
    SIGN_IN,
    Retries,
    Session,
    channel_options,
    listed_items,
    resume_after,
)

T = TypeVar("T")


class AsyncTransport:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._sign_in_lock = asyncio.Lock()
        # A channel belongs to the loop it is made on, so none is made before the first call.
        self._channels: dict[tuple[str, bool], grpc.aio.Channel] = {}

    async def close(self) -> None:
        for channel in self._channels.values():
            await channel.close()

    async def call(self, name: str, model: type[T], arguments: dict[str, Any]) -> T:
        result: T = decode(await self.send(RPCS[name], self._session.request(RPCS[name], arguments)))
        return result

    async def send(self, rpc: Rpc, request: Any) -> Any:
        """Make a unary call with protobuf messages."""
        retries = Retries(self._session)
        while True:
            try:
                response = await (await self._stub(rpc))(request, timeout=self._session.timeout_seconds)
            except grpc.RpcError as error:
                await asyncio.sleep(retries.delay_after(error, request))
            else:
                self._session.answered(rpc, request)
                return response

    async def pages(self, name: str, model: type[T], arguments: dict[str, Any]) -> AsyncIterator[T]:
        request = self._session.request(RPCS[name], {**arguments, "page_size": PAGE_SIZE})
        while True:
            page = await self.send(RPCS[name], request)
            for item in listed_items(page):
                yield decode(item)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def watch(self, name: str, model: type[T], arguments: dict[str, Any]) -> AsyncGenerator[T, None]:
        request = self._session.request(RPCS[name], arguments)
        retries = Retries(self._session)
        while True:
            try:
                call = (await self._stub(RPCS[name]))(request)
                try:
                    if await call.initial_metadata():
                        retries.progressed()
                    async for response in call:
                        resume_after(request, response)
                        yield decode(response)
                    return
                finally:
                    call.cancel()
            except grpc.RpcError as error:
                await asyncio.sleep(retries.delay_after(error, request))

    async def exchange(
        self, name: str, model: type[T], batches: Iterable[Any] | AsyncIterable[Any]
    ) -> AsyncGenerator[T, None]:
        """Stream batches. After a break, those that were not answered are sent again under the same ids."""
        outbox = _Outbox(self._session.request(RPCS[name], batch) async for batch in _each(batches))
        retries = Retries(self._session)
        try:
            while True:
                try:
                    call = (await self._stub(RPCS[name]))()
                    sending = asyncio.create_task(outbox.send_from_first_unanswered(call))
                    try:
                        if await call.initial_metadata() and not outbox.first_unanswered():
                            retries.progressed()
                        async for response in call:
                            outbox.answered()
                            retries.progressed()
                            yield decode(response)
                    finally:
                        sending.cancel()
                        call.cancel()
                    break
                except grpc.RpcError as error:
                    await asyncio.sleep(retries.delay_after(as_broken_stream(error), outbox.first_unanswered()))
            await outbox.filling
        finally:
            outbox.filling.cancel()

    async def _stub(self, rpc: Rpc) -> Any:
        if self._session.needs_token(rpc):
            async with self._sign_in_lock:
                if self._session.needs_token(rpc):
                    sign_in, request = await self._stub(SIGN_IN), self._session.sign_in_request()
                    try:
                        self._session.signed_in(await sign_in(request, timeout=self._session.timeout_seconds))
                    except grpc.RpcError as error:
                        self._session.sign_in_failed(error)
        address, tls = self._session.address_of(rpc), self._session.tls
        # A connection carries only so many calls at once, so reads and watches must not fill the one for orders.
        key = address, rpc.is_write or rpc is SIGN_IN
        if key not in self._channels:
            connect = partial(grpc.aio.secure_channel, credentials=tls) if tls else grpc.aio.insecure_channel
            self._channels[key] = connect(address, options=channel_options(address))
        return partial(rpc.stub(self._channels[key]), metadata=self._session.metadata)


def as_broken_stream(error: grpc.RpcError) -> grpc.RpcError:
    """grpc.aio reports a write to a stream that has just ended as INTERNAL, which hides the real status."""
    if error.code() is grpc.StatusCode.INTERNAL and not error.trailing_metadata():
        return grpc.aio.AioRpcError(
            grpc.StatusCode.UNAVAILABLE, grpc.aio.Metadata(), grpc.aio.Metadata(), error.details()
        )
    return error


async def _each(items: Iterable[T] | AsyncIterable[T]) -> AsyncIterator[T]:
    if isinstance(items, AsyncIterable):
        async for item in items:
            yield item
    else:
        for item in items:
            yield item


class _Outbox:
    """Holds each batch until it is answered."""

    def __init__(self, source: AsyncIterator[Any]) -> None:
        self._unanswered: deque[Any] = deque()
        self._answered_count = 0
        self._room = asyncio.Semaphore(BATCHES_IN_FLIGHT - 1)
        self._filled = asyncio.Event()
        self.filling = asyncio.create_task(self._fill(source))
        self.filling.add_done_callback(lambda _: self._filled.set())

    async def _fill(self, source: AsyncIterator[Any]) -> None:
        async for request in source:
            self._unanswered.append(request)
            self._filled.set()
            await self._room.acquire()

    async def send_from_first_unanswered(self, call: Any) -> None:
        position = self._answered_count
        try:
            while True:
                if position < self._answered_count + len(self._unanswered):
                    await call.write(self._unanswered[position - self._answered_count])
                    position += 1
                elif self.filling.done():
                    await call.done_writing()
                    return
                else:
                    self._filled.clear()
                    await self._filled.wait()
        except (grpc.RpcError, asyncio.InvalidStateError):
            return  # The reading side sees why the stream ended.

    def answered(self) -> None:
        self._unanswered.popleft()
        self._answered_count += 1
        self._room.release()

    def first_unanswered(self) -> Any:
        return self._unanswered[0] if self._unanswered else None
