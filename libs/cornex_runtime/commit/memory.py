"""What a service keeps in memory: the writer's own state, and the read models that commits publish to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from cornex_runtime.commit.transaction import TimerHandler, Transaction

S = TypeVar("S")
C = TypeVar("C")


class Kept(Generic[S]):
    """Holds one typed state object, which a function builds whole from the database.

    A rollback replaces the object, so a part keeps this holder and never the `state` itself. Only the writer uses it.
    """

    __slots__ = ("_build", "state")
    state: S

    def __init__(self, build: Callable[[Transaction], S]) -> None:
        self._build = build

    def load(self, tx: Transaction) -> None:
        self.state = self._build(tx)


class ReadModel(Protocol[C]):
    """A copy of committed state that belongs to the event loop, so that reads never wait for the writer."""

    def take_changes(self, tx: Transaction, whole: bool) -> C:
        """On the writer's thread, as a commit ends: what it changed, as values that the writer will not touch again.

        After memory was loaded, `whole` is true, and the result must replace all that the model holds.
        """

    def apply(self, changes: C, sequence: int) -> None:
        """On the event loop, once those changes are durable and before any caller is answered.

        The model then reflects the service's events up to `sequence`.
        """


@dataclass
class Memory:
    """What the writer needs to build, advance and publish a service's state.

    `loaders` run in order, at the start and after a failed commit. `timers` has a handler for each kind.

    Long work goes in slices, so that commands run in between. A commit fires one timer of the kinds in `sliced_timers`.
    Its handler does a part of the work, and sets it again at `tx.now` while more is left. Until then the service's time
    stands still, for up to `LONGEST_STANDSTILL`, and later timers wait.
    """

    loaders: list[Callable[[Transaction], None]] = field(default_factory=list)
    timers: dict[str, TimerHandler] = field(default_factory=dict)
    sliced_timers: set[str] = field(default_factory=set)
    read_models: list[ReadModel[Any]] = field(default_factory=list)
