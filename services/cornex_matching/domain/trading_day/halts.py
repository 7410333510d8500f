"""Halts of trading in futures: the operator's, and those that record that the books could not be open."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from cornex_core.explanation import Explanation, Term
from cornex_core.refusal import against_rules, invalid, unknown

# In place of a contract's code.
ALL_FUTURES = ""


@dataclass(frozen=True)
class Halt:
    """A stop of trading in one future, or in all.

    The operator gives its `reason` as text. An `automatic` halt covers all futures, and ends by itself.
    """

    halt_id: int
    contract: str
    reason: str | Explanation
    started_at: datetime
    automatic: bool = False
    ended_at: datetime | None = None


def check_scope(contract: str, all_books: bool) -> None:
    """A request that leaves the contract out by mistake must not stop the whole market."""
    if bool(contract) == all_books:
        raise invalid("MISSING_FIELD.halt_scope")


@dataclass(frozen=True)
class OpenHalts:
    """The halts that have not ended."""

    halts: tuple[Halt, ...] = ()

    @property
    def automatic(self) -> Halt | None:
        return next((each for each in self.halts if each.automatic), None)

    def over(self, contract: str) -> Halt | None:
        """The operator's halt that covers this future. An automatic one only records what the book's phase says."""
        return self._by_operator.get(contract) or self._by_operator.get(ALL_FUTURES)

    def check_not_halted(self, contract: str) -> None:
        """One future may have its own halt beside a halt of all."""
        if other := self._by_operator.get(contract):
            raise against_rules("ALREADY_HALTED", halt_id=other.halt_id, scope=contract or Term("all futures"))

    def ended_by_operator(self, halt_id: int, now: datetime) -> Halt:
        if not (halt := next((each for each in self.halts if each.halt_id == halt_id), None)):
            raise unknown("halt", halt_id, "open")
        if halt.automatic:
            raise against_rules("NOT_ALLOWED.resume_automatic", halt_id=halt_id)
        return replace(halt, ended_at=now)

    def after(self, halt: Halt) -> "OpenHalts":
        """Those that are open once this one has begun or ended."""
        others = tuple(each for each in self.halts if each.halt_id != halt.halt_id)
        return OpenHalts(others if halt.ended_at else (*others, halt))

    @cached_property
    def _by_operator(self) -> dict[str, Halt]:
        """By contract."""
        return {each.contract: each for each in reversed(self.halts) if not each.automatic}
