"""What a service hands to the runtime. The `wire` function of its `wiring` module registers each part here."""

from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, Protocol, TypeVar

from google.protobuf.message import Message

from cornex_core.refusal import Refusal
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept, Memory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

E = TypeVar("E", bound=Message)
R = TypeVar("R", bound=Message)
P = TypeVar("P")
S = TypeVar("S")
EventHandler = Callable[[Transaction, E, datetime], None]
# A command returns a refusal, instead of raising it, if what it has written about the refusal is to be kept.
Outcome = Message | Refusal


@dataclass(frozen=True)
class Write(Generic[R, P]):
    """How one command is carried out. Only `apply` runs on the writer; it may run twice, but takes effect once.

    `prepare` does what must not hold the writer up, such as asking another service, and `apply` gets its result.
    The answer waits until the services in `reach` have the write, and then for `after`.
    `on_refusal` gives back what `prepare` has taken. For a request that `is_dry_run`, not even its id is stored.
    """

    apply: Callable[[Transaction, Command[R], P], Outcome]
    prepare: Callable[[Command[R]], Awaitable[P]] | None = None
    reach: Sequence[str] = ()
    after: Callable[[Command[R], Any], Awaitable[None]] | None = None
    on_refusal: Callable[[Command[R], Refusal], Awaitable[None]] | None = None
    is_dry_run: Callable[[R], bool] | None = None


class CallRouter(Protocol):
    def answer(self, shards: Any, request: Any) -> Any: ...


@dataclass
class Service(Memory):
    """All that a service has registered: its state, commands, reads, event handlers and timers.

    `starters` run once, in the writer, before the first request. `tasks` run until the service stops.
    `queues` give the lengths of its own queues, and `gauges` its own metrics.
    The requests in `cancels` only take orders away, and go ahead of all other commands.
    `list_checks` see each request for a list, before its handler.
    Of the services in `first_shard_only` it follows just shard 0.
    One that is not `on_order_path` lets a steady flow of events gather for longer.
    """

    writes: dict[type[Message], Write[Any, Any]] = field(default_factory=dict)
    calls: dict[type[Message], Callable[[Caller, Any], Awaitable[Any]]] = field(default_factory=dict)
    streams: dict[type[Message], Callable[[Caller, Any], AsyncIterator[Any]]] = field(default_factory=dict)
    cancels: set[type[Message]] = field(default_factory=set)
    list_checks: list[Callable[[Caller, Message], None]] = field(default_factory=list)
    starters: list[Callable[[Transaction], None]] = field(default_factory=list)
    tasks: list[Callable[[], Coroutine[Any, Any, None]]] = field(default_factory=list)
    queues: dict[str, Callable[[], int]] = field(default_factory=dict)
    gauges: dict[str, Callable[[], int]] = field(default_factory=dict)
    first_shard_only: set[str] = field(default_factory=set)
    on_order_path: bool = False
    router: CallRouter | None = None
    handlers: dict[str, list[EventHandler[Any]]] = field(default_factory=lambda: defaultdict(list))
    mentions: dict[str, Callable[[], Iterable[str]]] = field(default_factory=dict)

    def keep(self, build: Callable[[Transaction], S]) -> Kept[S]:
        """Hold the state that `build` reads from the database. It may use what was kept before it."""
        kept = Kept(build)
        self.loaders.append(kept.load)
        return kept

    def write(
        self,
        request_type: type[R],
        apply: Callable[[Transaction, Command[R]], Outcome],
        *,
        reach: Sequence[str] = (),
        after: Callable[[Command[R], Any], Awaitable[None]] | None = None,
    ) -> None:
        """Serve the RPC that takes this request as a command that needs no preparing."""
        self.prepared_write(request_type, Write(lambda tx, command, _: apply(tx, command), reach=reach, after=after))

    def prepared_write(self, request_type: type[R], write: Write[R, Any]) -> None:
        _add(self.writes, request_type, write)

    def call(self, request_type: type[R], handler: Callable[[Caller, R], Awaitable[Message | bytes]]) -> None:
        """Serve a unary RPC on the event loop: a read, or a write that has a queue of its own, as orders do."""
        _add(self.calls, request_type, handler)

    def stream(self, request_type: type[Message], handler: Callable[[Caller, Any], AsyncIterator[Any]]) -> None:
        """Serve an RPC that answers with a stream. If the caller streams too, the handler gets an iterator."""
        _add(self.streams, request_type, handler)

    def on(self, event_type: type[E], handler: EventHandler[E]) -> None:
        """Apply each such event once. The handler also gets the time at which the event happened."""
        self.handlers[event_type.DESCRIPTOR.full_name].append(handler)

    def only_mentioning(self, event_type: type[Message], codes: Callable[[], Iterable[str]]) -> None:
        """Such an event has no effect unless it holds one of these codes, so it may be passed over unparsed."""
        self.mentions[event_type.DESCRIPTOR.full_name] = codes


def _add(handlers: dict[type[Message], Any], request_type: type[Message], handler: object) -> None:
    if request_type in handlers:
        raise ValueError(f"{request_type.__name__} has a handler already.")
    handlers[request_type] = handler
