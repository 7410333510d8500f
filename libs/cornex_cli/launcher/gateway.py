"""With --processes, one port in front of all services. It passes calls on unread, as an ingress would."""

import asyncio
from collections.abc import Mapping
from typing import Any

import grpc
from grpc_health.v1 import health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse

from cornex.catalogue import DESCRIPTORS, Rpc, rpcs_of, split_unit
from cornex_runtime.peers.channels import open_channel
from cornex_runtime.server.forwarding import pass_on
from cornex_runtime.server.grpc_server import add_service, listen, new_server


class Gateway(health_pb2_grpc.HealthServicer):
    def __init__(self, addresses: Mapping[str, str], watchful: bool = False) -> None:
        """A service's calls go to its own address. The addresses of further shards only count for health."""
        self._channels = {name: open_channel(at, watchful=watchful) for name, at in addresses.items()}
        services = [name for name in addresses if name in DESCRIPTORS]
        self._server = new_server(services, self)
        for name in services:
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
        names = [name for name in self._channels if request.service in ("", DESCRIPTORS[split_unit(name)[0]].full_name)]
        if not names:
            await context.abort(grpc.StatusCode.NOT_FOUND)
        serving = all(await asyncio.gather(*map(self.is_serving, names)))
        return HealthCheckResponse(status=HealthCheckResponse.SERVING if serving else HealthCheckResponse.NOT_SERVING)

    def _handler(self, rpc: Rpc) -> Any:
        async def handle(request: Any, context: Any) -> Any:
            return await pass_on(self._channels[rpc.service], rpc, request, context)

        return getattr(grpc, f"{rpc.arity}_rpc_method_handler")(handle)
