"""How contracts are stored, with their history and their one deadline that is running."""

from datetime import datetime

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.events_pb2 import LotContractChanged
from cornex_auctions.store import contract_papers, lot_contracts
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules
from cornex_core.timetable import Schedule
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import enum_words, moment, timestamp

DUE_TIMER = "lot_contract_due"
UNSIGNED = (
    api.LOT_CONTRACT_STATUS_AWAITING_DRAFT,
    api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES,
    api.LOT_CONTRACT_STATUS_REFUSED,
)
# In the other statuses, the last step's note tells it.
_WHAT_FOLLOWS = {
    api.LOT_CONTRACT_STATUS_IN_SESSION: "It is drawn up once the Makler has ended the session.",
    api.LOT_CONTRACT_STATUS_AWAITING_DRAFT: "A party must first draw it up.",
    api.LOT_CONTRACT_STATUS_AWAITING_SIGNATURES: "Both parties must first sign it.",
    api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION: "It can change only if the exchange refuses it.",
    api.LOT_CONTRACT_STATUS_REFUSED: "A party must draw it up again.",
    api.LOT_CONTRACT_STATUS_REGISTERED: "It can no longer change.",
}


def find_contract(tx: Transaction, caller: Caller, deal_id: int) -> api.LotContract:
    contract = tx.record(lot_contracts, api.LotContract, deal_id)
    if not contract or not caller.sees(contract.deal.seller, contract.deal.buyer):
        raise unknown("deal", deal_id)
    return contract


def papers_of(tx: Transaction, contract: api.LotContract) -> tuple[bytes, bytes]:
    """The present draft's document, and its free form's conditions."""
    (row,) = tx.rows(contract_papers.select().where(contract_papers.c.deal_id == contract.deal_id))
    return row.document, row.conditions


def check_status(schedule: Schedule, contract: api.LotContract, *fitting: api.LotContractStatus.ValueType) -> None:
    if contract.status == api.LOT_CONTRACT_STATUS_OVERDUE:
        message = f"Contract {contract.deal_id} was to be signed before {schedule.text(moment(contract.sign_by))}."
        raise against_rules("DEADLINE_MISSED", message, "BUCE 4.3")
    if contract.status not in fitting:
        status = enum_words(api.LotContractStatus.DESCRIPTOR, contract.status)
        message = (
            f"Contract {contract.deal_id} is {status}. {_WHAT_FOLLOWS.get(contract.status, contract.steps[-1].note)}"
        )
        raise against_rules("OUT_OF_ORDER", message, "BUCE 4")


def allow_time_to_sign(schedule: Schedule, contract: api.LotContract, now: datetime) -> None:
    """When it is the exchange that sends the parties back to the start, they have the next working day at least."""
    least = schedule.end_of(schedule.calendar.shift(schedule.date_of(now), 1))
    contract.sign_by.FromDatetime(max(moment(contract.sign_by), least))


def set_time_to_register(schedule: Schedule, contract: api.LotContract, business_days: int) -> None:
    """It runs from the second signature (BUCE 4.4)."""
    signed_on = schedule.date_of(moment(contract.signatures[-1].signed_at))
    contract.register_by.FromDatetime(schedule.end_of(schedule.calendar.shift(signed_on, business_days)))


def take_step(
    tx: Transaction, contract: api.LotContract, action: api.ContractAction.ValueType, member: str = "", note: str = ""
) -> api.LotContract:
    """Note what has happened to the contract, and save it."""
    contract.steps.add(
        time=timestamp(tx.now), action=action, member=member or None, draft=contract.draft, note=note or None
    )
    return save_contract(tx, contract)


def save_contract(tx: Transaction, contract: api.LotContract) -> api.LotContract:
    deal, key = contract.deal, str(contract.deal_id)
    found_by = {"session_id": deal.session_id, "seller": deal.seller, "buyer": deal.buyer, "status": contract.status}
    tx.put(lot_contracts, deal_id=contract.deal_id, record=contract.SerializeToString(), **found_by)
    if contract.status in UNSIGNED:
        tx.timers.set(DUE_TIMER, key, moment(contract.sign_by))
    elif contract.status == api.LOT_CONTRACT_STATUS_AWAITING_REGISTRATION and moment(contract.register_by) > tx.now:
        tx.timers.set(DUE_TIMER, key, moment(contract.register_by))
    else:
        tx.timers.cancel(DUE_TIMER, key)
    tx.emit(LotContractChanged(contract=contract))
    return contract


def deadline_passed(tx: Transaction, deal_id: str) -> None:
    """The exchange's own delay is noted, and costs the parties nothing."""
    (contract,) = tx.records(lot_contracts, api.LotContract, lot_contracts.c.deal_id == int(deal_id))
    if contract.status in UNSIGNED:
        contract.status = api.LOT_CONTRACT_STATUS_OVERDUE
        take_step(tx, contract, api.CONTRACT_ACTION_SIGNING_OVERDUE)
    else:
        take_step(tx, contract, api.CONTRACT_ACTION_REGISTRATION_OVERDUE)
