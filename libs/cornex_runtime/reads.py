"""What a handler of reads needs from the runtime."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from cornex_runtime.storage.reader import Reader


class Refresh(Protocol):
    async def __call__(self, *services: str) -> None: ...


@dataclass(frozen=True)
class Reads:
    """Lets a handler read committed state, and nothing more. Wiring may hand it out before the service has started."""

    # Reads committed rows.
    reader: Reader
    # Applies all that these services have acknowledged, if they can be reached, so that a caller sees its own writes.
    refresh: Refresh
    # The exchange's time, for a read of a read model.
    now: Callable[[], Awaitable[datetime]]
