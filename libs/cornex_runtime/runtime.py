"""One running service: its database, writer, log, relay and consumers."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from google.protobuf.message import Message
from sqlalchemy.exc import DBAPIError

from cornex.api.common.v1.common_pb2 import ReadEventsRequest, ReadEventsResponse, ServiceStatus, SyncRequest
from cornex.feed import Bus
from cornex.tasks import cancel_all
from cornex_core.refusal import Refusal, against_rules
from cornex_runtime.access import Caller, Guard
from cornex_runtime.committer import Committer
from cornex_runtime.consumers import Consumers
from cornex_runtime.database import migrate, open_engine
from cornex_runtime.directory import Directory
from cornex_runtime.event_log import EventLog
from cornex_runtime.peers import Peers
from cornex_runtime.reader import Reader
from cornex_runtime.receipts import Receipts
from cornex_runtime.relay import Relay
from cornex_runtime.service import Service
from cornex_runtime.settings import Settings, StartError
from cornex_runtime.tokens import Tokens
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import moment, timestamp
from cornex_runtime.writer import Writer, stopping

M = TypeVar("M", bound=Message)


class Runtime:
    def __init__(self, name: str, settings: Settings) -> None:
        self.name = name
        self.settings = settings
        self.ready = False
        self.tokens = Tokens(settings)
        self.directory = Directory(settings.venue)
        self.guard = Guard(self.tokens, self.directory, settings.limits, self._refresh_directory)
        self.peers = Peers(name, settings, self.tokens)
        self.receipts = Receipts(settings.signing_keys[0].get_secret_value())
        self._engine = open_engine(settings.database_url_of(name))
        self.reader = Reader(name, self._engine)
        self.service = Service(loaders=[self.receipts.load])
        self.directory.wire(self.service)
        wiring = import_module(f"cornex_{name}.wiring")
        wiring.wire(self, self.service)
        self._migrations = Path(str(wiring.__file__)).parent / "migrations"
        self._writing: asyncio.Task[None] | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._on_failure: Callable[[BaseException], None] = lambda _: None

    async def open(self, on_failure: Callable[[BaseException], None]) -> None:
        """Migrate, load memory and start the writer. `on_failure` is told if a background task dies."""
        self._on_failure = on_failure
        self._committer = await asyncio.to_thread(self._open_database)
        self.epoch = self._committer.epoch
        self.log = EventLog(self.reader, self._committer.progress.head)
        self.writer = Writer(self.name, self._committer, self.log, self.settings)
        self.consumers = Consumers(self.name, self.service, self.writer, self.peers, self.settings.clock == "simulated")
        self._writing = self._spawn(self.writer.serve())
        for starter in self.service.starters:
            try:
                await self.writer.run(starter)
            except Refusal as refusal:
                raise StartError(f"{self.name} cannot start: {refusal.message}") from None

    def _open_database(self) -> Committer:
        try:
            migrate(self._engine, self._migrations)
            return Committer(self.name, self._engine, self.settings, self.service)
        except DBAPIError as error:
            raise StartError(f"{self.name} cannot open its database {self._engine.url}: {error.orig}") from None

    async def start(self, bus: Bus) -> None:
        """Join the other services. Users wait until a suspension made in this service's absence has reached it."""
        self._tasks.append(self._spawn(Relay(self.name, self.log, bus, self._committer).serve()))
        self._tasks += [self._spawn(self.consumers.follow(source, bus)) for source in self.consumers.sources]
        self._tasks += [self._spawn(task()) for task in self.service.tasks]
        await self._refresh_directory()
        self.ready = True

    async def leave(self) -> None:
        await cancel_all(self._tasks)

    async def close(self) -> None:
        if self._writing:
            self.writer.stop()
            await asyncio.wait([self._writing])
        await self.peers.close()
        self.reader.close()
        self._engine.dispose()

    def _spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        def report(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and (error := task.exception()):
                self._on_failure(error)

        task = asyncio.create_task(work)
        task.add_done_callback(report)
        return task

    async def _refresh_directory(self) -> None:
        if "registry" in self.consumers.sources:
            await self.consumers.refresh("registry")

    def check_takes_users(self) -> None:
        """A service that cannot follow the registry would miss suspensions and revoked logins."""
        if not self.ready:
            raise stopping()
        self.consumers.check_running("registry")

    @property
    def faults(self) -> list[str]:
        return [fault for fault in (self._committer.fault, *self.consumers.stopped.values()) if fault]

    async def write(
        self,
        caller: Caller,
        request: Message,
        answer: type[M],
        command: Callable[[Transaction], M | Refusal],
        reach: Sequence[str] = (),
    ) -> M:
        """Run a user's command once for its request id. Answer when it is durable, and the `reach` services have it."""
        key = self.receipts.key(caller.login, request)
        result = await self.writer.run(lambda tx: self.receipts.once(tx, key, answer, command))
        if reach:
            await self.reach(*reach)
        return result

    async def reach(self, *services: str) -> None:
        """Wait until these services have this one's events, so that the caller's next request finds its write there.

        A service that is down is not waited for: it catches up when it returns.
        """
        await self.peers.sync(services, SyncRequest(positions={self.name: self.log.head}))

    async def reach_in_turn(self, *services: str) -> None:
        """For a write whose effect each of these services passes on to the next."""
        positions = {self.name: self.log.head}
        for service in services:
            positions[service] = (await self.peers.sync_one(service, SyncRequest(positions=positions))).head

    async def read_events(self, _: Caller, request: ReadEventsRequest) -> ReadEventsResponse:
        batches = await self.log.read(max(request.after_sequence, 0))
        return ReadEventsResponse(batches=batches, head=self.log.head)

    async def sync(self, _: Caller, request: SyncRequest) -> ServiceStatus:
        with suppress(Refusal):  # The status shows how far it got, and why.
            await self.consumers.catch_up(request.positions)
        if request.HasField("time"):
            self.check_clock_is_simulated()
            await self.writer.run(lambda tx: tx.move_clock(moment(request.time)), bounded=False)
        progress = self.writer.progress
        return ServiceStatus(
            service=self.name,
            head=progress.head,
            cursors={source: self.consumers.cursor(source) for source in self.consumers.sources},
            next_timer=timestamp(progress.next_timer) if progress.next_timer else None,
            faults=self.faults,
        )

    def check_clock_is_simulated(self) -> None:
        if self.settings.clock != "simulated":
            message = "This exchange runs on the real clock; only one made with --clock simulated can be moved."
            raise against_rules("CLOCK_IS_REAL", message)
