"""What a page is: an address, a template, and the reads that fill it."""

from collections.abc import AsyncGenerator, Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from cornex_workstation.rendering import render
from cornex_workstation.visit import Visit

Context = dict[str, Any]
Load = Callable[[Visit], Awaitable[Context]]
NUMBER = "[1-9][0-9]{0,17}"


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
        return render(visit, self.template, live=True, **await self.load(visit))
