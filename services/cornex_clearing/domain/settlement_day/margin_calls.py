"""Calls to make up a negative Single Limit, the default fund or stress collateral (NCC 10.4, 14)."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from cornex_clearing.domain.membership.members import Contribution
from cornex_core.explanation import Explanation


class CallKind(IntEnum):
    """What a call asks to be made up. The numbers are the API's."""

    SINGLE_LIMIT = 1
    DEFAULT_FUND = 2
    STRESS_COLLATERAL = 3


CONTRIBUTIONS = {
    CallKind.DEFAULT_FUND: Contribution.DEFAULT_FUND,
    CallKind.STRESS_COLLATERAL: Contribution.STRESS_COLLATERAL,
}


class Requirement(NamedTuple):
    """What can be called for: an account's limit, or one of a member's contributions, which has no `account`."""

    kind: CallKind
    account: str
    member: str


@dataclass(frozen=True, slots=True)
class MarginCall:
    """A demand that a member make up a negative limit or a contribution.

    `amount` is what is still short. Once the call has ended it is `first_amount` again: what was called for.
    """

    call_id: int
    requirement: Requirement
    amount: int
    first_amount: int
    raised_at: datetime
    missed: bool = False
    ended_at: datetime | None = None

    def restated(self, short: int, now: datetime) -> "MarginCall":
        """A call ends once nothing is short, whether money, goods, a trade or a price made it up (14.2.1)."""
        if short <= 0:
            return replace(self, amount=self.first_amount, ended_at=now)
        return self if short == self.amount else replace(self, amount=short)


@dataclass(frozen=True, slots=True)
class CloseOut:
    """A missed call on the limit brings the Settlement Regime and closing trades (Supplement 1.2)."""

    account: str
    newly_missed: bool


@dataclass(frozen=True, slots=True)
class Demotion:
    """A missed call on a contribution makes a category B member category C (10.4)."""

    member: str
    reason: Explanation


def at_the_deadline(call: MarginCall) -> tuple[MarginCall, CloseOut | Demotion]:
    """A call that is still open is missed. It has the same consequence at each day's deadline until it is met."""
    kind, account, member = call.requirement
    if kind is CallKind.SINGLE_LIMIT:
        return replace(call, missed=True), CloseOut(account, newly_missed=not call.missed)
    contribution = CONTRIBUTIONS[kind].value
    return replace(call, missed=True), Demotion(member, Explanation("demotion.missed_call", contribution=contribution))


@dataclass
class OpenCalls:
    """The calls that have not ended, in the order in which they were raised. A requirement has at most one."""

    by_requirement: dict[Requirement, MarginCall] = field(default_factory=dict)
    by_number: dict[int, MarginCall] = field(default_factory=dict)
    on_limits: dict[str, MarginCall] = field(default_factory=dict)

    def needs_call(self, requirement: Requirement, short: int) -> bool:
        return short > 0 and requirement not in self.by_requirement

    def in_order_of_deadline(self) -> list[MarginCall]:
        """Limits before contributions, each in order of code."""
        return [self.by_requirement[each] for each in sorted(self.by_requirement)]

    def put(self, call: MarginCall) -> None:
        requirement = call.requirement
        if call.ended_at:
            del self.by_requirement[requirement], self.by_number[call.call_id]
            self.on_limits.pop(requirement.account, None)
            return
        self.by_requirement[requirement] = self.by_number[call.call_id] = call
        if requirement.kind is CallKind.SINGLE_LIMIT:
            self.on_limits[requirement.account] = call
