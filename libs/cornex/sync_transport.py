"""Blocking calls, with sign-in and retries. One transport may be shared between threads."""

import threading
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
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


class SyncTransport:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._sign_in_lock = threading.Lock()
        connect = partial(grpc.secure_channel, credentials=session.tls) if session.tls else grpc.insecure_channel
        addresses = {session.address, *session.addresses.values()}
        self._channels = {address: connect(address, options=channel_options(address)) for address in addresses}

    def close(self) -> None:
        for channel in self._channels.values():
            channel.close()

    def call(self, name: str, model: type[T], arguments: dict[str, Any]) -> T:
        result: T = decode(self.send(RPCS[name], self._session.request(RPCS[name], arguments)))
        return result

    def send(self, rpc: Rpc, request: Any) -> Any:
        """Make a unary call with protobuf messages."""
        retries = Retries(self._session)
        while True:
            try:
                response = self._stub(rpc)(request, timeout=self._session.timeout_seconds)
            except grpc.RpcError as error:
                time.sleep(retries.delay_after(error, request))
            else:
                self._session.answered(rpc, request)
                return response

    def pages(self, name: str, model: type[T], arguments: dict[str, Any]) -> Iterator[T]:
        request = self._session.request(RPCS[name], {**arguments, "page_size": PAGE_SIZE})
        while True:
            page = self.send(RPCS[name], request)
            yield from map(decode, listed_items(page))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def watch(self, name: str, model: type[T], arguments: dict[str, Any]) -> Generator[T, None, None]:
        request = self._session.request(RPCS[name], arguments)
        retries = Retries(self._session)
        while True:
            try:
                call = self._stub(RPCS[name])(request)
                try:
                    if call.initial_metadata():
                        retries.progressed()
                    for response in call:
                        resume_after(request, response)
                        yield decode(response)
                    return
                finally:
                    call.cancel()
            except grpc.RpcError as error:
                time.sleep(retries.delay_after(error, request))

    def exchange(self, name: str, model: type[T], batches: Iterable[Any]) -> Generator[T, None, None]:
        """Stream batches. After a break, those that were not answered are sent again under the same ids."""
        outbox = _Outbox(self._session.request(RPCS[name], batch) for batch in batches)
        retries = Retries(self._session)
        try:
            while True:
                try:
                    call = self._stub(RPCS[name])(outbox.from_first_unanswered())
                    try:
                        if call.initial_metadata() and not outbox.first_unanswered():
                            retries.progressed()
                        for response in call:
                            outbox.answered()
                            retries.progressed()
                            yield decode(response)
                    finally:
                        call.cancel()
                    break
                except grpc.RpcError as error:
                    time.sleep(retries.delay_after(error, outbox.first_unanswered()))
            outbox.raise_source_error()
        finally:
            outbox.close()

    def _stub(self, rpc: Rpc) -> Any:
        if self._session.needs_token(rpc):
            with self._sign_in_lock:
                if self._session.needs_token(rpc):
                    request = self._session.sign_in_request()
                    try:
                        self._session.signed_in(self._stub(SIGN_IN)(request, timeout=self._session.timeout_seconds))
                    except grpc.RpcError as error:
                        self._session.sign_in_failed(error)
        stub = rpc.stub(self._channels[self._session.address_of(rpc)])
        return partial(stub, metadata=self._session.metadata)


class _Outbox:
    """Holds each batch until it is answered. A thread reads the caller's batches, which may block."""

    def __init__(self, source: Iterator[Any]) -> None:
        self._unanswered: deque[Any] = deque()
        self._answered_count = 0
        self._attempt = 0
        self._source_ended = False
        self._closed = False
        self._source_error: Exception | None = None
        self._changed = threading.Condition()
        threading.Thread(target=self._fill, args=(source,), daemon=True).start()

    def _fill(self, source: Iterator[Any]) -> None:
        try:
            for request in source:
                with self._changed:
                    self._unanswered.append(request)
                    self._changed.notify_all()
                    self._changed.wait_for(lambda: self._closed or len(self._unanswered) < BATCHES_IN_FLIGHT)
                    if self._closed:
                        return
        except Exception as error:
            self._source_error = error
        with self._changed:
            self._source_ended = True
            self._changed.notify_all()

    def from_first_unanswered(self) -> Iterator[Any]:
        with self._changed:
            self._attempt += 1
            self._changed.notify_all()
            return self._send(self._attempt, self._answered_count)

    def _send(self, attempt: int, position: int) -> Iterator[Any]:
        while True:
            with self._changed:
                while True:
                    if self._closed or attempt != self._attempt:
                        return
                    if position < self._answered_count + len(self._unanswered):
                        break
                    if self._source_ended:
                        return
                    self._changed.wait()
                request = self._unanswered[position - self._answered_count]
            position += 1
            yield request

    def answered(self) -> None:
        with self._changed:
            self._unanswered.popleft()
            self._answered_count += 1
            self._changed.notify_all()

    def first_unanswered(self) -> Any:
        return self._unanswered[0] if self._unanswered else None

    def raise_source_error(self) -> None:
        if self._source_error:
            raise self._source_error

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
