"""With --processes, one port in front of all services. It passes calls on unread, as an ingress would."""

import asyncio
from collections.abc import Mapping
from typing import Any

import grpc
from grpc_health.v1 import health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse

from cornex.async_transport import as_broken_stream
from cornex.catalogue import DESCRIPTORS, Rpc, rpcs_of
from cornex.session import DIRECT_CHANNEL_OPTIONS
from cornex_runtime.grpc_server import add_service, listen, new_server

_FORWARDED_HEADERS = ("authorization", "traceparent")


class Gateway(health_pb2_grpc.HealthServicer):
    def __init__(self, addresses: Mapping[str, str]) -> None:
        self._channels = {name: grpc.aio.insecure_channel(at, DIRECT_CHANNEL_OPTIONS) for name, at in addresses.items()}
        self._server = new_server(addresses, self)
        for name in addresses:
            add_service(self._server, name, {rpc.name: self._handler(rpc) for rpc in rpcs_of(name)})

    async def start(self, address: str) -> None:
        listen(self._server, address)
        await self._server.start()

    async def stop(self) -> None:
        await self._server.stop(1)
        for channel in self._channels.values():
            await channel.close()

    async def is_serving(self, name: str) -> bool:
        health: Any = health_pb2_grpc.HealthStub(self._channels[name])
        try:
            return bool((await health.Check(HealthCheckRequest(), timeout=2)).status == HealthCheckResponse.SERVING)
        except grpc.RpcError:
            return False

    async def Check(self, request: HealthCheckRequest, context: Any) -> HealthCheckResponse:
        names = [name for name in self._channels if request.service in ("", DESCRIPTORS[name].full_name)]
        if not names:
            await context.abort(grpc.StatusCode.NOT_FOUND)
        serving = all(await asyncio.gather(*map(self.is_serving, names)))
        return HealthCheckResponse(status=HealthCheckResponse.SERVING if serving else HealthCheckResponse.NOT_SERVING)

    def _handler(self, rpc: Rpc) -> Any:
        forward = getattr(self._channels[rpc.service], rpc.arity)(rpc.path)

        async def pass_on(request: Any, context: Any) -> Any:
            metadata = [(key, value) for key, value in context.invocation_metadata() if key in _FORWARDED_HEADERS]
            call = forward(request, metadata=metadata, timeout=context.time_remaining())
            try:
                if not rpc.server_streaming:
                    return await call
                if headers := await call.initial_metadata():
                    await context.send_initial_metadata(tuple(headers))
                async for response in call:
                    await context.write(response)
            except grpc.aio.AioRpcError as error:
                failure = as_broken_stream(error)
                await context.abort(failure.code(), failure.details(), tuple(failure.trailing_metadata() or ()))
            finally:
                call.cancel()

        return getattr(grpc, f"{rpc.arity}_rpc_method_handler")(pass_on)
