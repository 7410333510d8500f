"""What a page is: an address, a template, and the reads that fill it."""

import asyncio
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cornex import CornexError, models
from cornex_workstation.navigation import STAFF
from cornex_workstation.rendering import render
from cornex_workstation.visit import Visit, everything

Context = dict[str, Any]
Load = Callable[[Visit], Awaitable[Context]]
NUMBER = "[1-9][0-9]{0,17}"
_ALERT_SECONDS = 2


@dataclass(frozen=True)
class Page:
    """It is refreshed every `seconds`, and for a signed-in user whenever its stream, `watch`, has news."""

    path: str
    template: str
    load: Load
    roles: tuple[str, ...] | None = None
    seconds: float = 3
    watch: Callable[[Visit], AsyncGenerator[Any, None]] | None = None

    async def html(self, visit: Visit) -> str:
        if self.roles is not None:
            visit.require(*self.roles)
        await visit.read_clock()
        read = await visit.load(page=self.load(visit), missing_rates=_missing_rates(visit))
        return render(visit, self.template, live=True, missing_rates=read["missing_rates"], **read["page"])


async def _missing_rates(visit: Visit) -> list[models.MissingRate]:
    """Staff are alerted on every page, and no page fails for want of the settlement service."""
    if visit.session.role in STAFF:
        with suppress(CornexError, TimeoutError):
            async with asyncio.timeout(_ALERT_SECONDS):
                return await everything(visit.api.settlement.list_missing_rates(open=True))
    return []
