"""One process: some services behind one gRPC port."""

import asyncio
import time
from collections.abc import Sequence

import structlog
from grpc_health.v1 import health
from grpc_health.v1.health_pb2 import HealthCheckResponse

from cornex.catalogue import DESCRIPTORS, SERVICES, rpcs_of
from cornex.feed import Bus
from cornex.tasks import cancel_all
from cornex_runtime.endpoint import Calls, Endpoint
from cornex_runtime.grpc_server import add_service, listen, new_server
from cornex_runtime.runtime import Runtime
from cornex_runtime.settings import Settings, StartError
from cornex_runtime.transaction import Fenced

GRACE_SECONDS = 5.0
_HEALTH_SECONDS = 0.25


class Host:
    """`failed` is resolved, with the cause, if the process can no longer do its work and should exit."""

    def __init__(self, names: Sequence[str], settings: Settings) -> None:
        if strangers := [name for name in names if name not in SERVICES]:
            raise StartError(f"There is no service {strangers[0]!r}; choose from {', '.join(SERVICES)}.")
        if len({settings.database_url_of(name) for name in names}) < len(names):
            raise StartError("Each service needs its own database: put {service} in the database URL.")
        if missing := [name for name in SERVICES if name not in names and name not in settings.peers]:
            raise StartError(f"CORNEX_PEERS gives no address for {', '.join(missing)}.")
        self._settings = settings
        self.runtimes = {name: Runtime(name, settings) for name in names}
        self.failed: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._calls = Calls()
        self._health = health.aio.HealthServicer()
        self._server = new_server(names, self._health)
        self._reported: dict[str, bool] = {}
        self._bus: Bus | None = None
        self._tasks: list[asyncio.Task[None]] = []

    async def start(self) -> None:
        """Return when every service takes requests. Call `stop` afterwards even if this fails."""
        # The port is taken first: a second copy started by mistake must fail before it fences the running writer.
        listen(self._server, self._settings.listen)
        self._bus = Bus(self._settings.nats_url.get_secret_value())
        for runtime in self.runtimes.values():
            await runtime.open(self._fail)
            self._expose(runtime)
        await self._report_health()
        await self._server.start()
        await asyncio.gather(*(runtime.start(self._bus) for runtime in self.runtimes.values()))
        await self._report_health()
        self._tasks.append(asyncio.create_task(self._watch_health()))
        structlog.get_logger().info("serving", services=list(self.runtimes), address=self._settings.listen)

    def _expose(self, runtime: Runtime) -> None:
        endpoints = {rpc: Endpoint(rpc, runtime, self._calls) for rpc in rpcs_of(runtime.name)}
        add_service(self._server, runtime.name, {rpc.name: each.handler() for rpc, each in endpoints.items()})
        for rpc, endpoint in endpoints.items():
            if rpc.access.internal:
                for other in self.runtimes.values():
                    other.peers.neighbours[runtime.name, rpc.name] = endpoint.call_from_neighbour

    async def stop(self) -> None:
        """Refuse new calls and end streams; let calls in flight finish, with their peers still there; then close."""
        for runtime in self.runtimes.values():
            runtime.ready = False
        await cancel_all(self._tasks)
        await self._health.enter_graceful_shutdown()
        self._calls.stopping.set_result(None)
        give_up_at = time.monotonic() + GRACE_SECONDS
        while self._calls.in_flight and time.monotonic() < give_up_at:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        await asyncio.gather(*(runtime.leave() for runtime in self.runtimes.values()))
        await self._server.stop(1)
        await asyncio.gather(*(runtime.close() for runtime in self.runtimes.values()))
        if self._bus:
            await self._bus.close()

    def _fail(self, error: BaseException) -> None:
        if isinstance(error, Fenced):
            cause = "Another process has taken over this service's database."
        else:
            cause = f"A background task failed: {error!r}"
            structlog.get_logger().critical("background task failed", exc_info=error)
        if not self.failed.done():
            self.failed.set_result(cause)

    async def _watch_health(self) -> None:
        while True:
            await asyncio.sleep(_HEALTH_SECONDS)
            await self._report_health()

    async def _report_health(self) -> None:
        well = {DESCRIPTORS[name].full_name: each.ready and not each.faults for name, each in self.runtimes.items()}
        for name, is_well in {**well, "": all(well.values())}.items():
            if self._reported.get(name) != is_well:
                self._reported[name] = is_well
                await self._health.set(
                    name, HealthCheckResponse.SERVING if is_well else HealthCheckResponse.NOT_SERVING
                )
