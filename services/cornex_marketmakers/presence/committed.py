"""A read model of the day's duties, so that a maker can ask how it stands without waiting for the writer."""

from collections.abc import Iterable
from typing import NamedTuple

from cornex_core.futures import FuturesContract
from cornex_marketmakers.domain.duties import Duty, Roster
from cornex_marketmakers.domain.presence import ContractConditions
from cornex_marketmakers.presence.conditions import MarketConditions
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class Changes(NamedTuple):
    """Copies of the duties that a commit changed. With `conditions`, by contract, it has all the duties."""

    duties: list[Duty]
    conditions: dict[str, ContractConditions] | None = None


class AgreementDuties(NamedTuple):
    """One agreement's duties as of one commit. Nothing changes them, so any thread may read them."""

    duties: list[Duty]
    conditions: dict[str, ContractConditions]

    def conditions_of(self, contract: FuturesContract) -> ContractConditions:
        return self.conditions[contract.code]


class CommittedDuties:
    """The writer says what it has `changed`, and the event loop asks what an agreement's duties are."""

    def __init__(self, roster: Kept[Roster], market: Kept[MarketConditions]) -> None:
        self._roster = roster
        self._market = market
        self._changed: set[Duty] = set()
        self._have_all_changed = False
        self._by_agreement: dict[int, dict[int, Duty]] = {}
        self._conditions: dict[str, ContractConditions] = {}

    def changed(self, duties: Iterable[Duty]) -> None:
        self._changed.update(duties)

    def all_changed(self, *_: object) -> None:
        """For an event that may change the roster, a price or a halt."""
        self._have_all_changed = True

    def take_changes(self, tx: Transaction, whole: bool) -> Changes:
        changed, have_all_changed = self._changed, whole or self._have_all_changed
        self._changed, self._have_all_changed = set(), False
        if not have_all_changed:
            return Changes([duty.as_it_stands() for duty in changed])
        duties = [duty.as_it_stands() for duty in self._roster.state.duties]
        contracts = {duty.assignment.contract.code: duty.assignment.contract for duty in duties}
        return Changes(duties, {code: self._market.state.of(contract) for code, contract in contracts.items()})

    def apply(self, changes: Changes, sequence: int) -> None:
        if changes.conditions is not None:
            self._by_agreement, self._conditions = {}, changes.conditions
        for duty in changes.duties:
            self._by_agreement.setdefault(duty.assignment.agreement.agreement_id, {})[duty.presence_id] = duty

    def of(self, agreement_id: int) -> AgreementDuties:
        return AgreementDuties(list(self._by_agreement.get(agreement_id, {}).values()), self._conditions)
