"""What a page is: an address, a template, and the reads that fill it."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from cornex import CornexError
from cornex_workstation.navigation import STAFF
from cornex_workstation.rendering import render
from cornex_workstation.visit import Visit, first_rows

Alert = TypeVar("Alert")
Context = dict[str, Any]
Load = Callable[[Visit], Awaitable[Context]]
NUMBER = "[1-9][0-9]{0,17}"
_ALERT_SECONDS = 2
_MOST_ALERTS = 20


@dataclass(frozen=True)
class Page:
    """It is refreshed every `seconds`, and for a signed-in user whenever its stream, `watch`, has news."""

    path: str
    template: str
    load: Load
    roles: tuple[str, ...] | None = None
    seconds: float = 3
    watch: Callable[[Visit], AsyncGenerator[None, None]] | None = None

    async def html(self, visit: Visit) -> str:
        if self.roles is not None:
            visit.require(*self.roles)
        await visit.read_clock()
        read = await visit.load(
            page=self.load(visit),
            missing_rates=_alerts(visit, lambda: visit.api.settlement.list_missing_rates(open=True)),
            missing_details=_alerts(visit, visit.api.fees.list_missing_billing_details),
        )
        page = read.pop("page")
        return await render(visit, self.template, live=True, **read, **page)


async def _alerts(visit: Visit, read: Callable[[], AsyncIterator[Alert]]) -> list[Alert]:
    """Staff are alerted on every page, and no page fails for want of the service that knows."""
    if visit.session.role in STAFF:
        with suppress(CornexError, TimeoutError):
            async with asyncio.timeout(_ALERT_SECONDS):
                return await first_rows(_MOST_ALERTS, read())
    return []
