"""When a verdict of the pre-trade check may be acted on.

Clearing decides a round's orders together, on each account as it stood when the round was planned. Most verdicts are
COVERED, and hold whatever happens next. Any other is exact only for that state of the account.
"""

from dataclasses import dataclass, field
from enum import Enum, auto

from cornex_matching.domain.books.engine import Engine, Revision


class Verdict(Enum):
    # It passes whatever becomes of the account's other orders.
    COVERED = auto()
    # It passes on the account as it stands, and only so.
    PASSES_NOW = auto()
    # It fails on the account as it stands.
    REFUSED = auto()


@dataclass
class CheckedOrders:
    """The orders of one check, each known by its position in it. `planned_at` is the state that clearing is told of."""

    planned_at: Revision
    accounts: list[str] = field(default_factory=list)
    # Changes to an order that an earlier command of the round may change too. Clearing is given the least that the
    # order can have come down to, and not its real terms, so only COVERED counts there.
    on_worst_case: set[int] = field(default_factory=set)
    verdicts: list[Verdict] = field(default_factory=list)
    _first_passed: dict[str, int] | None = None

    def holds(self, position: int, engine: Engine) -> bool:
        """False if the order must be checked afresh, since its account is no longer as clearing saw it."""
        if self.verdicts[position] is Verdict.COVERED:
            return True
        account = self.accounts[position]
        if position in self.on_worst_case or engine.has_changed(account, self.planned_at):
            return False
        # Clearing counted the account's earlier orders that passed, though the books may not have taken them.
        return self._first_passed_position(account, position) >= position

    def _first_passed_position(self, account: str, default: int) -> int:
        if self._first_passed is None:
            self._first_passed = {}
            for position, (each, verdict) in enumerate(zip(self.accounts, self.verdicts, strict=True)):
                if verdict is not Verdict.REFUSED:
                    self._first_passed.setdefault(each, position)
        return self._first_passed.get(account, default)
