"""Moves contracts on as deals are made, sessions end, rates arrive and time passes."""

from datetime import date, datetime

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotDealDeleted, LotDealMade, LotSessionEnded
from cornex.api.registry.v1.events_pb2 import LotCalendarChanged, OfficialRateSet
from cornex_auctions.contracts.contract_directory import ContractDirectory
from cornex_auctions.contracts.messages import STATUSES, contract_from, deal_from
from cornex_auctions.contracts.records import contracts_where, save_contract
from cornex_auctions.domain.contracts.contract import UNSIGNED, Contract, ContractStatus, Step
from cornex_auctions.domain.contracts.opening import conversion_tried, dealt, opened, voided
from cornex_auctions.domain.contracts.time_limits import deadline_passed
from cornex_auctions.store import lot_contracts
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed
from cornex_sentences import sentence


class DealFollower:
    def __init__(self, directory: ContractDirectory) -> None:
        self._directory = directory

    def deal_made(self, tx: Transaction, event: LotDealMade, _: datetime) -> None:
        contract = dealt(self._directory.facts_of(deal_from(event.deal)), self._directory.rules(), tx.now)
        self._try_to_convert(tx, contract, save_contract(tx, contract, api.LotContract(deal=event.deal)))

    def deal_deleted(self, tx: Transaction, event: LotDealDeleted, _: datetime) -> None:
        (record,) = contracts_where(tx, lot_contracts.c.deal_id == event.deal.deal_id)
        contract = voided(contract_from(record), event.deal.deletion_reason, tx.now)
        save_contract(tx, contract, changed(record, deal=event.deal))

    def session_ended(self, tx: Transaction, event: LotSessionEnded, _: datetime) -> None:
        rules, columns, day = self._directory.rules(), lot_contracts.c, date.fromisoformat(event.session.date)
        made = columns.session_id == event.session.session_id, columns.status == api.LOT_CONTRACT_STATUS_IN_SESSION
        for record in contracts_where(tx, *made):
            contract = opened(contract_from(record), day, rules, tx.now)
            self._try_to_convert(tx, contract, save_contract(tx, contract, record))

    def rate_set(self, tx: Transaction, _: OfficialRateSet, __: datetime) -> None:
        for record in contracts_where(tx, lot_contracts.c.status == api.LOT_CONTRACT_STATUS_AWAITING_CONVERSION):
            self._try_to_convert(tx, contract_from(record), record)

    def calendar_changed(self, tx: Transaction, _: LotCalendarChanged, __: datetime) -> None:
        running = [STATUSES.number(each) for each in (*UNSIGNED, ContractStatus.AWAITING_REGISTRATION)]
        for record in contracts_where(tx, lot_contracts.c.status.in_(running)):
            old = contract_from(record)
            if (contract := self._directory.rules().on_this_calendar(old)) != old:
                save_contract(tx, contract, record)

    def time_ran_out(self, tx: Transaction, deal_id: str) -> None:
        (record,) = contracts_where(tx, lot_contracts.c.deal_id == int(deal_id))
        save_contract(tx, deadline_passed(contract_from(record), tx.now), record)

    def _try_to_convert(self, tx: Transaction, contract: Contract, record: api.LotContract) -> None:
        rules = self._directory.rules()
        if contract.particulars.needs_conversion(rules.venue):
            tried = conversion_tried(contract, self._directory.facts_of(contract.deal), rules, tx.now)
            if not _repeats(tried.steps[-1], contract.steps[-1]):
                save_contract(tx, tried, record)


def _repeats(step: Step, last: Step) -> bool:
    """The parties are not told the same again. An older step has only its text, so the texts are compared."""
    return step.note is not None and last.note is not None and sentence(step.note) == sentence(last.note)
