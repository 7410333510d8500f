"""What all users of one workstation share: connections, turns, the visitors' token and the exchange's time."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from dataclasses import replace
from datetime import timedelta
from typing import Any, TypeVar

from cornex import CornexError, models
from cornex.api.services import AsyncServices
from cornex.catalogue import Rpc
from cornex_runtime.peers.channels import Connections
from cornex_workstation.settings import WorkstationSettings
from cornex_workstation.transport import TokenTransport
from cornex_workstation.turns import Turns
from cornex_workstation.uploads import Uploads

T = TypeVar("T")
OUTAGES = ("UNAVAILABLE", "DEADLINE_EXCEEDED")
_CLOCK_SECONDS = 0.2
_VISITORS_ANSWER_SECONDS = 1.0


class Recent:
    """Gives all who ask the same thing within a short time one answer, or one failure."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._answers: dict[Hashable, asyncio.Future[Any]] = {}

    async def get(self, key: Hashable, ask: Callable[[], Awaitable[T]]) -> T:
        def expire(done: asyncio.Future[Any]) -> None:
            _ = done.cancelled() or done.exception()  # All who asked may have left.
            asyncio.get_running_loop().call_later(self._seconds, self._answers.pop, key)

        if key not in self._answers:
            self._answers[key] = asyncio.ensure_future(ask())
            self._answers[key].add_done_callback(expire)
        answer: T = await asyncio.shield(self._answers[key])
        return answer


class Exchange:
    def __init__(self, settings: WorkstationSettings) -> None:
        self._settings = settings
        by_address = {
            each: Connections(each, settings.tls) for each in set(map(settings.address_of, settings.services))
        }
        self.connections = {service: by_address[settings.address_of(service)] for service in settings.services}
        self.turns = Turns()
        self.uploads = Uploads()
        self.visitors = _VisitorsTransport(self) if settings.visitor_key else None
        self._recent = Recent(_CLOCK_SECONDS)
        self._last_clock: tuple[models.Clock, float] | None = None

    async def close(self) -> None:
        for connections in set(self.connections.values()):
            await connections.close()

    def services(self, token: str = "", patient: bool = False) -> AsyncServices:
        return AsyncServices(TokenTransport(self.connections, token, patient))

    async def visitors_token(self) -> models.Token:
        assert self._settings.visitor_key
        return await self.services().registry.sign_in_visitor(key=self._settings.visitor_key.get_secret_value())

    async def clock(self, api: AsyncServices, token: str) -> models.Clock:
        """Trading goes on while the registry is down, so the last time that it told is carried on."""
        try:
            clock = await self._recent.get(token, api.registry.get_clock)
        except CornexError as error:
            if error.code not in OUTAGES or not self._last_clock:
                raise
            clock, told_at = self._last_clock
            passed = timedelta(seconds=0 if clock.simulated else time.monotonic() - told_at)
            return replace(clock, now=clock.now + passed)
        self._last_clock = clock, time.monotonic()
        return clock


class _VisitorsTransport(TokenTransport):
    """Visitors share their answers, so a crowd on one page costs the exchange what one visitor does."""

    def __init__(self, exchange: Exchange) -> None:
        super().__init__(exchange.connections, "")
        self._exchange = exchange
        self._recent = Recent(_VISITORS_ANSWER_SECONDS)
        self._renew_at = 0.0

    async def send(self, rpc: Rpc, request: Any) -> Any:
        return await self._recent.get((rpc.path, request.SerializeToString()), lambda: self._send(rpc, request))

    async def _send(self, rpc: Rpc, request: Any) -> Any:
        try:
            if time.monotonic() >= self._renew_at:
                token = await self._recent.get("token", self._exchange.visitors_token)
                self._metadata = (("authorization", f"Bearer {token.token}"),)
                self._renew_at = time.monotonic() + token.expires_in_seconds / 2
            return await super().send(rpc, request)
        except CornexError as error:
            if error.code == "UNAUTHENTICATED":
                self._renew_at = 0.0
            raise
