"""One request, or one refresh of a live page: who asks, in what language, and at what time of the exchange."""

import asyncio
from collections.abc import AsyncIterable, Awaitable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from aiohttp import web
from aiohttp.http import HttpProcessingError
from multidict import MultiDictProxy

from cornex import CornexError
from cornex.api.common.v1.options_pb2 import Role
from cornex.api.services import AsyncServices
from cornex.catalogue import Rpc
from cornex.codec import enum_numbers
from cornex_workstation.devices import BrowserDevices
from cornex_workstation.display import Display
from cornex_workstation.exchange import Exchange
from cornex_workstation.language import Language
from cornex_workstation.sessions import BrowserSession
from cornex_workstation.transport import ROWS_PER_PAGE, Listing, Rows, TokenTransport
from cornex_workstation.turns import VISITORS

T = TypeVar("T")
_FORM_SECONDS = 10
_ROWS_OF_A_WHOLE_LIST = 100


class BadInput(ValueError):
    """Its text is for the user, in the user's language."""


def no_such_page() -> CornexError:
    return CornexError("NOT_FOUND", "UNKNOWN_PAGE", "There is no such page.")


def _not_signed_in() -> CornexError:
    return CornexError("UNAUTHENTICATED", "NO_TOKEN", "Sign in.")


async def everything(items: AsyncIterable[T]) -> list[T]:
    """For lists that only staff add to, or that a quota keeps short. Others are read by pages."""
    return [item async for item in items]


async def first_rows(count: int, items: AsyncIterable[T]) -> Rows[T]:
    assert isinstance(items, Listing)
    return await items.page("", count)


@dataclass
class Visit:
    """Whatever `session` and `devices` are at the end of a request goes back into the cookies."""

    request: web.Request
    exchange: Exchange
    session: BrowserSession
    language: Language
    devices: BrowserDevices = field(default_factory=BrowserDevices)
    now: datetime = datetime.fromtimestamp(0, UTC)  # noqa: RUF009
    zone: ZoneInfo = ZoneInfo("UTC")  # noqa: RUF009
    code_page: str | None = None
    knows_time: bool = False
    is_simulated: bool = False
    is_refresh: bool = False

    @property
    def party(self) -> str:
        """Whose turns and places it takes."""
        if self.session.member:
            return f"member {self.session.member}"
        if self.session.login:
            return f"login {self.session.login}"
        return "signing in" if self.request.path == "/sign-in" else VISITORS

    @property
    def transport(self) -> TokenTransport:
        if self.session.token:
            return TokenTransport(self.exchange.connections, self.session.token, patient=self.request.method == "POST")
        if not self.exchange.visitors:
            raise _not_signed_in()
        return self.exchange.visitors

    @property
    def api(self) -> AsyncServices:
        return AsyncServices(self.transport)

    @property
    def today(self) -> date:
        return self.now.astimezone(self.zone).date()

    @property
    def display(self) -> Display:
        return Display(self.language, self.zone, self.today)

    async def read_clock(self) -> None:
        clock = await self.exchange.clock(self.api, self.session.token)
        self.now, self.zone, self.is_simulated = clock.now, ZoneInfo(clock.time_zone), clock.simulated
        self.code_page, self.knows_time = clock.code_page, True

    def require(self, *roles: str) -> None:
        """Only spares the user a page that would be empty. What a login may do is for the exchange to decide."""
        if not self.session.token:
            raise _not_signed_in()
        if roles and self.session.role not in roles:
            raise CornexError("PERMISSION_DENIED", "WRONG_ROLE", "This page is for another role.")

    def may(self, rpc: Rpc) -> bool:
        role = enum_numbers(Role.DESCRIPTOR).get(self.session.role)
        return bool(role) and (rpc.access.any_role or role in rpc.access.roles)

    def asked(self, name: str) -> str:
        """A part of the path, or of the query."""
        return self.request.match_info.get(name) or self.request.query.get(name, "")

    async def form(self) -> MultiDictProxy[Any]:
        try:
            async with asyncio.timeout(_FORM_SECONDS):
                return await self.request.post()
        except (ValueError, LookupError, HttpProcessingError):
            raise BadInput(self.language("The form cannot be read.")) from None

    def number(self, name: str) -> int:
        text = self.asked(name) or "0"
        if not (text.isascii() and text.isdigit() and len(text) <= 18):
            raise BadInput(self.language("{text} is not a whole number.", text=text[:40]))
        return int(text)

    def date(self, name: str = "date") -> date | None:
        try:
            day = date.fromisoformat(text) if (text := self.asked(name)) else None
        except ValueError:
            day = date.min
        if day and not 2000 <= day.year < 2200:
            raise BadInput(self.language("{text} is not a date of this century or the next.", text=text[:40]))
        return day

    def part_of(self, name: str, items: Sequence[T], size: int = _ROWS_OF_A_WHOLE_LIST) -> Rows[T]:
        """Of a list that was read whole, the page that the address asks for. Past its end, the first."""
        passed = asked if (asked := self.number(f"{name}.after")) < len(items) else 0
        rows: Rows[T] = Rows(items[passed : passed + size])
        rows.name, rows.after = name, str(passed or "")
        rows.next = str(passed + size) if passed + size < len(items) else ""
        return rows

    async def page(self, name: str, items: AsyncIterable[T], size: int = ROWS_PER_PAGE) -> Rows[T]:
        """Of one of the exchange's lists, the page that the address asks for."""
        assert isinstance(items, Listing)
        rows: Rows[T] = await items.page(self.asked(f"{name}.after"), size)
        rows.name = name
        return rows

    async def load(self, **reads: Awaitable[Any] | AsyncIterable[Any] | None) -> dict[str, Any]:
        """Make the reads side by side. Of a list, read the page that the address asks for."""

        async def read(name: str, what: Any) -> Any:
            if isinstance(what, Listing):
                return await self.page(name, what)
            return await what if what else None

        answers = await asyncio.gather(*(read(*each) for each in reads.items()), return_exceptions=True)
        for answer in answers:
            if isinstance(answer, BaseException):
                raise answer
        return dict(zip(reads, answers, strict=True))
