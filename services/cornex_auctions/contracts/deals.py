"""Moves contracts on as deals are made, sessions end, rates arrive and time passes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import ClassVar, TypeVar

from sqlalchemy import ColumnElement

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.commands.backlog import Area, Backlog, Chore, Step
from cornex_auctions.contracts.contract_directory import ContractDirectory
from cornex_auctions.contracts.messages import STATUSES, contract_from, deal_from
from cornex_auctions.contracts.records import contract_of, next_contracts, save_contract
from cornex_auctions.domain.contracts.contract import UNSIGNED, Contract, ContractStatus
from cornex_auctions.domain.contracts.opening import conversion_tried, dealt, opened, voided
from cornex_auctions.domain.contracts.time_limits import deadline_passed
from cornex_auctions.store import lot_contracts
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed
from cornex_sentences import sentence

_CONTRACTS_A_STEP = 10
_QUERY_MICROSECONDS = 500
_CONTRACT_MICROSECONDS = 300
_HISTORY_STEP_MICROSECONDS = 40
_RUNNING = (*UNSIGNED, ContractStatus.AWAITING_REGISTRATION)


@dataclass(frozen=True, kw_only=True)
class _ContractsChore(Chore):
    """Goes through contracts in order of number."""

    AREA: ClassVar[Area] = Area.CONTRACTS

    after_id: int = 0


@dataclass(frozen=True)
class OpenContracts(_ContractsChore):
    """For the contracts of a session that has ended."""

    KIND: ClassVar[str] = "open_contracts"

    session_id: int
    day: date


@dataclass(frozen=True)
class ConvertContracts(_ContractsChore):
    """For the contracts that may have been waiting for a rate."""

    KIND: ClassVar[str] = "convert_contracts"


@dataclass(frozen=True)
class MoveContractDeadlines(_ContractsChore):
    """For the contracts whose time is running, after a change to the calendar."""

    KIND: ClassVar[str] = "move_contract_deadlines"


C = TypeVar("C", bound=_ContractsChore)


class DealFollower:
    """Time stands still while the backlog is worked off, so the parties' time to sign is given from the actual time."""

    def __init__(self, directory: ContractDirectory, backlog: Backlog) -> None:
        self._directory = directory
        self._backlog = backlog
        backlog.register(OpenContracts, self._open_some)
        backlog.register(ConvertContracts, self._convert_some)
        backlog.register(MoveContractDeadlines, self._move_some)

    def deal_made(self, tx: Transaction, event: LotDealMade, _: datetime) -> None:
        contract = dealt(self._directory.facts_of(deal_from(event.deal)), self._directory.rules(), tx.now)
        self._try_to_convert(tx, contract, save_contract(tx, contract, api.LotContract(deal=event.deal)))

    def deal_deleted(self, tx: Transaction, event: LotDealDeleted, _: datetime) -> None:
        record = contract_of(tx, event.deal.deal_id)
        contract = voided(contract_from(record), event.deal.deletion_reason, tx.now)
        save_contract(tx, contract, changed(record, deal=event.deal))

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        self._backlog.add(tx, OpenContracts(event.session.session_id, date.fromisoformat(event.session.date)))

    def rate_set(self, tx: Transaction, _: OfficialRateSet, __: datetime) -> None:
        self._backlog.add(tx, ConvertContracts())

    def calendar_changed(self, tx: Transaction, _: LotCalendarChanged, __: datetime) -> None:
        self._backlog.add(tx, MoveContractDeadlines())

    def time_ran_out(self, tx: Transaction, deal_id: str) -> None:
        record = contract_of(tx, int(deal_id))
        save_contract(tx, deadline_passed(contract_from(record), tx.now), record)

    def _open_some(self, tx: Transaction, chore: OpenContracts) -> Step:
        def open_one(old: Contract, record: api.LotContract) -> None:
            contract = opened(old, chore.day, self._directory.rules(), tx.actual_time)
            self._try_to_convert(tx, contract, save_contract(tx, contract, record))

        made = (lot_contracts.c.session_id == chore.session_id) & _has_status(ContractStatus.IN_SESSION)
        return _step(tx, chore, [made], open_one)

    def _convert_some(self, tx: Transaction, chore: ConvertContracts) -> Step:
        waiting = _has_status(ContractStatus.AWAITING_CONVERSION)
        return _step(tx, chore, [waiting], lambda old, record: self._try_to_convert(tx, old, record))

    def _move_some(self, tx: Transaction, chore: MoveContractDeadlines) -> Step:
        def move_one(old: Contract, record: api.LotContract) -> None:
            if (contract := self._directory.rules().on_this_calendar(old)) != old:
                save_contract(tx, contract, record)

        return _step(tx, chore, [_has_status(each) for each in _RUNNING], move_one)

    def _try_to_convert(self, tx: Transaction, contract: Contract, record: api.LotContract) -> None:
        rules = self._directory.rules()
        if contract.particulars.needs_conversion(rules.venue):
            tried = conversion_tried(contract, self._directory.facts_of(contract.deal), rules, tx.actual_time)
            if not _repeats_its_note(tried):
                save_contract(tx, tried, record)


def _has_status(status: ContractStatus) -> ColumnElement[bool]:
    has_it: ColumnElement[bool] = lot_contracts.c.status == STATUSES.number(status)
    return has_it


def _step(
    tx: Transaction, chore: C, any_of: list[ColumnElement[bool]], visit: Callable[[Contract, api.LotContract], None]
) -> Step:
    page, microseconds = next_contracts(tx, any_of, chore.after_id, _CONTRACTS_A_STEP), _QUERY_MICROSECONDS
    for record in page:
        visit(contract_from(record), record)
        microseconds += _CONTRACT_MICROSECONDS + len(record.steps) * _HISTORY_STEP_MICROSECONDS
    return Step(microseconds, replace(chore, after_id=page[-1].deal_id) if len(page) == _CONTRACTS_A_STEP else None)


def _repeats_its_note(contract: Contract) -> bool:
    """The parties are not told the same again. An older step has only its text, so the texts are compared."""
    last, new = (step.note for step in contract.steps[-2:])
    return new is not None and last is not None and sentence(new) == sentence(last)
