"""What a service hands to the runtime."""

from collections import defaultdict
from collections.abc import Callable, Coroutine, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, TypeVar

from google.protobuf.message import Message

from cornex_runtime.transaction import TimerHandler, Transaction

if TYPE_CHECKING:
    from cornex_runtime.routing import Router

E = TypeVar("E", bound=Message)
EventHandler = Callable[[Transaction, E, datetime], None]


@dataclass
class Service:
    """Filled in by the `wire` function of the service's `wiring` module.

    One of the `rpcs` has a method for each RPC, named in snake case, that takes the caller and the request.
    `loaders` read hot state from the database, at the start and after a failed commit.
    `starters` run once, in the writer, before the first request. `tasks` run until the service stops.
    `queues` give the lengths of its own queues, and `gauges` its own metrics.
    Of the services in `first_shard_only` it follows just shard 0.
    One that is not `on_order_path` lets a steady flow of events gather for longer.
    """

    rpcs: list[object] = field(default_factory=list)
    loaders: list[Callable[[Transaction], None]] = field(default_factory=list)
    starters: list[Callable[[Transaction], None]] = field(default_factory=list)
    tasks: list[Callable[[], Coroutine[Any, Any, None]]] = field(default_factory=list)
    timers: dict[str, TimerHandler] = field(default_factory=dict)
    queues: dict[str, Callable[[], int]] = field(default_factory=dict)
    gauges: dict[str, Callable[[], int]] = field(default_factory=dict)
    first_shard_only: set[str] = field(default_factory=set)
    on_order_path: bool = False
    router: "Router | None" = None
    handlers: dict[str, list[EventHandler[Any]]] = field(default_factory=lambda: defaultdict(list))
    mentions: dict[str, Callable[[], Iterable[str]]] = field(default_factory=dict)

    def on(self, event_type: type[E], handler: EventHandler[E]) -> None:
        """Apply each such event once. The handler also gets the time at which the event happened."""
        self.handlers[event_type.DESCRIPTOR.full_name].append(handler)

    def only_mentioning(self, event_type: type[Message], codes: Callable[[], Iterable[str]]) -> None:
        """Such an event has no effect unless it holds one of these codes, so it may be passed over unparsed."""
        self.mentions[event_type.DESCRIPTOR.full_name] = codes
