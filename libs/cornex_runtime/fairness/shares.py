"""A party's share of a service's time. A party is a member, a login of staff, or a connection without a token.

What a call costs is known only once it has run. So it is charged afterwards, and the party's next call waits until
the charge has run off. A party that asks for little never waits.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Generator
from contextvars import ContextVar
from enum import IntEnum, auto
from typing import Any, Generic, TypeVar

T = TypeVar("T")

# So much unused time is saved up, for a burst.
_SAVED_SECONDS = 0.15
# A party with only a few calls in flight takes turns with the others by itself, while together they are this cheap.
_FREE_SECONDS = 0.005
_FEW_CALLS = 4
_LONGEST_REST_SECONDS = 5.0
_REQUESTS_ARRIVING = 4
# So many calls may begin for each marker that passes through gRPC's queue; fewer once they are seen to pile up.
_CALLS_PER_MARKER = 128
_PILED_CALLS_PER_MARKER = 24


class Work(IntEnum):
    """The kinds of call. A party has a share for each, so that its reads never hold up its own orders or cancels."""

    CANCELS = auto()
    ORDERS = auto()
    ORDER_STREAMS = auto()
    WRITES = auto()
    READS = auto()
    STREAMS = auto()
    # Calls that are refused before they are read.
    REFUSALS = auto()


# Trading is what the exchange is for, and has fair queues of its own. It pays only for bytes and refusals.
_TRADING = (Work.CANCELS, Work.ORDERS, Work.ORDER_STREAMS)
# How many of a party's calls are worked on at once. Writes need many, to share commits.
_PLACES = {Work.CANCELS: 256, Work.ORDERS: 256, Work.WRITES: 64}
_FEW_PLACES = 16


class Share:
    """One party's share for one kind of work. It belongs to the event loop.

    A call holds one of the `places` while it is worked on, one of `arriving` while its request is received,
    and `reader_thread` while a thread reads for it.
    """

    def __init__(self, party: str, work: Work, resting: set["Share"], is_paced: bool = True) -> None:
        self.party = party
        self.work = work
        self.name = f"{work.name} of {party}"
        self.is_trading = work in _TRADING
        self.calls = 0
        self.places = asyncio.Semaphore(_PLACES.get(work, _FEW_PLACES))
        self.arriving = asyncio.Semaphore(_REQUESTS_ARRIVING)
        self.reader_thread = asyncio.Lock()
        self._resting = resting
        self._is_paced = is_paced
        self._line = asyncio.Lock()
        self._in_line = 0
        self._rested_at = 0.0
        self._free_seconds = 0.0
        self._marker_line = asyncio.Lock()
        self._marker: asyncio.Future[None] | None = None
        self._begun_since_marker = 0

    @property
    def rest_seconds(self) -> float:
        """How long it is until the party may go on."""
        return max(0.0, self._rested_at - time.monotonic())

    @property
    def must_wait(self) -> bool:
        """Whether `turn` would wait. The order path asks first, which is cheaper than to await nothing."""
        return self._line.locked() or self._rested_at > time.monotonic()

    def call_began(self) -> None:
        self.calls += 1
        self.message_began()

    def message_began(self) -> None:
        self._free_seconds = _FREE_SECONDS / self.calls if self.calls <= _FEW_CALLS else 0.0

    def call_ended(self) -> None:
        self.calls -= 1

    def charge(self, seconds: float) -> None:
        """One share alone gets a third of the time. However many there are, together they get under half.

        A trading share's rest does not grow with the others, or their reads would slow its orders.
        """
        charged_seconds, self._free_seconds = seconds - self._free_seconds, max(self._free_seconds - seconds, 0.0)
        if charged_seconds > 0 and self._is_paced:
            now, others = time.monotonic(), 0 if self.is_trading else len(self._resting) - (self in self._resting)
            began_at = max(self._rested_at, now - seconds - _SAVED_SECONDS)
            self._rested_at = min(began_at + charged_seconds * (3 + 2 * others), now + _LONGEST_REST_SECONDS)

    async def let_others_in(self, mark: Callable[[], asyncio.Future[None]]) -> None:
        """Before a call begins. `server/accept_queue.py` tells why."""
        most = _PILED_CALLS_PER_MARKER if self.calls > _CALLS_PER_MARKER else _CALLS_PER_MARKER
        if self._begun_since_marker < most and not self._marker_line.locked():
            self._begun_since_marker += 1
            return
        async with self._marker_line:
            if self._begun_since_marker >= most:
                if self._marker and not self._marker.done():
                    await asyncio.wait([self._marker])
                self._marker, self._begun_since_marker = mark(), 0
            self._begun_since_marker += 1

    async def turn(self) -> None:
        """Wait until earlier charges have run off. Those that wait go on one by one, in the order of their coming."""
        if not self.must_wait:
            return
        self._in_line += 1
        self._resting.add(self)
        try:
            async with self._line:
                while seconds := self.rest_seconds:  # noqa: ASYNC110  # A call under way may add to it.
                    await asyncio.sleep(max(seconds, 0.001))
        finally:
            self._in_line -= 1
            if not self._in_line:
                self._resting.discard(self)


# The share that pays for what the present task does. None for the service's own work and for other services' calls.
paying: ContextVar[Share | None] = ContextVar("paying", default=None)


class Shares:
    """The shares of all parties at one unit."""

    _SWEEP_AT_LEAST = 1024

    def __init__(self) -> None:
        self._shares: dict[tuple[str, Work], Share] = {}
        self._resting: set[Share] = set()
        self._sweep_at = self._SWEEP_AT_LEAST

    def of(self, party: str, work: Work, is_paced: bool = True) -> Share:
        if not (share := self._shares.get((party, work))):
            if len(self._shares) >= self._sweep_at:
                self._forget_idle()
            share = self._shares[party, work] = Share(party, work, self._resting, is_paced)
        return share

    def waiting(self) -> int:
        """How many parties are waiting for their turn. Any thread may ask."""
        return len({share.party for share in self._resting.copy()})

    def _forget_idle(self) -> None:
        self._shares = {key: share for key, share in self._shares.items() if share.calls or share.rest_seconds}
        self._sweep_at = max(self._SWEEP_AT_LEAST, 2 * len(self._shares))


class Charged(Generic[T]):
    """Awaits something, and charges the processor time that it takes on the event loop. Its waits cost nothing."""

    __slots__ = ("_share", "_work")

    def __init__(self, share: Share, work: Awaitable[T]) -> None:
        self._share = share
        self._work = work

    def __await__(self) -> Generator[Any, None, T]:
        steps = self._work.__await__()
        thrown: BaseException | None = None
        while True:
            began_at = time.thread_time()
            try:
                awaited = steps.throw(thrown) if thrown else steps.send(None)
            except StopIteration as end:
                result: T = end.value
                return result
            finally:
                thrown = None
                self._share.charge(time.thread_time() - began_at)
            try:
                yield awaited
            except BaseException as error:  # A cancel, which the work must see.
                thrown = error
