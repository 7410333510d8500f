"""Calls to other services."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from cornex.api.common.v1.common_pb2 import ServiceStatus, SyncRequest
from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex.session import DIRECT_CHANNEL_OPTIONS
from cornex_core.refusal import Refusal, unavailable
from cornex_runtime import telemetry
from cornex_runtime.settings import Settings
from cornex_runtime.tokens import Tokens

M = TypeVar("M", bound=Message)
DEFAULT_TIMEOUT_SECONDS = 3.0


class Peers:
    """Services in this process are `neighbours`, and are called directly. The others are called by gRPC."""

    def __init__(self, name: str, settings: Settings, tokens: Tokens) -> None:
        self._name = name
        self._settings = settings
        self._tokens = tokens
        self.neighbours: dict[tuple[str, str], Callable[[Any], Awaitable[Any]]] = {}
        self._channels: dict[str, grpc.aio.Channel] = {}
        self._stubs: dict[tuple[str, str], Any] = {}

    async def call(
        self, service: str, method: str, request: Message, answer: type[M], timeout: float = DEFAULT_TIMEOUT_SECONDS
    ) -> M:
        """Whatever goes wrong in the peer, to this service's own callers it is unavailable."""
        response: M
        try:
            if handle := self.neighbours.get((service, method)):
                async with asyncio.timeout(timeout):
                    response = await handle(request)
            else:
                response = await self._stub(service, method)(request, metadata=self._metadata(), timeout=timeout)
            return response
        except grpc.RpcError as error:
            failure = from_rpc_error(error)
            cause = "it cannot be reached" if failure.reason == failure.code else failure.message
        except Refusal as refusal:
            cause = refusal.message
        except TimeoutError:
            cause = "it does not answer"
        raise unavailable(f"{service.upper()}_UNAVAILABLE", f"{service} is unavailable: {cause.rstrip('.')}.")

    def _metadata(self) -> list[tuple[str, str]]:
        metadata = [("authorization", f"Bearer {self._tokens.for_service(self._name)}")]
        if traceparent := telemetry.traceparent():
            metadata.append(("traceparent", traceparent))
        return metadata

    async def sync(self, services: Iterable[str], request: SyncRequest) -> list[ServiceStatus]:
        return await asyncio.gather(*(self.sync_one(service, request) for service in services))

    async def sync_one(
        self, service: str, request: SyncRequest, timeout: float = DEFAULT_TIMEOUT_SECONDS
    ) -> ServiceStatus:
        """Ask a service to catch up. One that does not answer is reported with that as its fault."""
        try:
            return await self.call(service, "Sync", request, ServiceStatus, timeout)
        except Refusal as refusal:
            return ServiceStatus(service=service, faults=[refusal.message])

    def _stub(self, service: str, method: str) -> Any:
        if (service, method) not in self._stubs:
            address = self._settings.peers[service]
            if address not in self._channels:
                # Peers are on the exchange's own network, whatever proxy the environment names.
                self._channels[address] = grpc.aio.insecure_channel(address, options=DIRECT_CHANNEL_OPTIONS)
            self._stubs[service, method] = rpc_of(service, method).stub(self._channels[address])
        return self._stubs[service, method]

    async def close(self) -> None:
        for channel in self._channels.values():
            await channel.close()
