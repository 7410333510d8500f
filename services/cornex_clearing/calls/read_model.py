"""A read model of values by code."""

from collections.abc import Callable, Collection
from typing import Generic, TypeVar

from cornex_runtime.commit.transaction import Transaction

V = TypeVar("V")


class ReadModelByCode(Generic[V]):
    """A copy of the writer's values as of the last commit, so that reads need not wait for the writer.

    `by_code` belongs to the event loop, and `changed` to the writer, who adds each code whose value may be new.

    `codes` are those that exist, and none ever goes. `value_of` makes a value that the writer will not touch again.
    """

    def __init__(self, codes: Callable[[], Collection[str]], value_of: Callable[[str], V]) -> None:
        self._codes = codes
        self._value_of = value_of
        self.changed: set[str] = set()
        self.by_code: dict[str, V] = {}

    def take_changes(self, tx: Transaction, whole: bool) -> tuple[dict[str, V], bool]:
        codes = self._codes()
        if whole:
            self.changed.update(codes)
        values = {code: self._value_of(code) for code in self.changed if code in codes}
        self.changed.clear()
        return values, whole

    def apply(self, changes: tuple[dict[str, V], bool], sequence: int) -> None:
        values, whole = changes
        if whole:
            self.by_code.clear()
        self.by_code.update(values)
