"""How contracts are stored, with their papers and their one deadline that is running."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, select

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.events_pb2 import LotContractChanged
from cornex_auctions.contracts.messages import contract_from, contract_record, deal_from, worded_contract
from cornex_auctions.domain.contracts.contract import Contract
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.drafting import Papers
from cornex_auctions.domain.contracts.time_limits import deadline_passed, running_deadline
from cornex_auctions.records.queries import first_keys, stored_record
from cornex_auctions.store import contract_papers, lot_contracts
from cornex_core.refusal import unknown
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

DUE_TIMER = "lot_contract_due"


def visible(record: api.LotContract | None, caller: Caller, deal_id: int) -> api.LotContract:
    """Only the parties and the staff know of a contract."""
    if not record or not caller.sees(record.deal.seller, record.deal.buyer):
        raise unknown("deal", deal_id)
    return record


def find_contract(tx: Transaction, caller: Caller, deal_id: int) -> api.LotContract:
    return visible(stored_record(tx, lot_contracts, api.LotContract, deal_id), caller, deal_id)


def as_of_now(tx: Transaction, record: api.LotContract) -> Contract:
    """Its deadline may have come, and still be waiting for its turn among those of other contracts."""
    contract = contract_from(record)
    return (
        deadline_passed(contract, tx.now) if tx.timers.is_due_by(DUE_TIMER, str(record.deal_id), tx.now) else contract
    )


def contract_of(tx: Transaction, deal_id: int) -> api.LotContract:
    """For a deal that is known to have been made."""
    (record,) = tx.records(lot_contracts, api.LotContract, lot_contracts.c.deal_id == deal_id)
    return record


def next_contracts(
    tx: Transaction, any_of: Sequence[ColumnElement[bool]], after_id: int, most: int
) -> list[api.LotContract]:
    """The first after a number that meet any of these conditions."""
    key = lot_contracts.c.deal_id
    numbers = first_keys([select(key).where(each) for each in any_of], after_id, most)
    rows = tx.rows(select(lot_contracts.c.record).where(key.in_(numbers)).order_by(key).limit(most))
    return [api.LotContract.FromString(row.record) for row in rows]


def next_deals(tx: Transaction, session_id: int, after_id: int, most: int) -> list[tuple[Deal, bool]]:
    """Each with whether it stands, which it does unless it was deleted."""
    found = next_contracts(tx, [lot_contracts.c.session_id == session_id], after_id, most)
    return [(deal_from(each.deal), each.status != api.LOT_CONTRACT_STATUS_VOID) for each in found]


def papers_of(tx: Transaction, deal_id: int) -> Papers:
    """Empty for a contract that has no draft."""
    row = tx.row(contract_papers.select().where(contract_papers.c.deal_id == deal_id))
    return Papers(row.document, row.conditions) if row else Papers(b"")


def save_papers(tx: Transaction, deal_id: int, papers: Papers) -> None:
    tx.put(contract_papers, deal_id=deal_id, document=papers.document, conditions=papers.conditions)


def save_contract(tx: Transaction, contract: Contract, old: api.LotContract) -> api.LotContract:
    """Returns the contract as it is published."""
    record = contract_record(contract, old)
    tx.put(
        lot_contracts,
        deal_id=contract.deal_id,
        session_id=record.deal.session_id,
        seller=contract.deal.seller,
        buyer=contract.deal.buyer,
        status=record.status,
        record=record.SerializeToString(),
    )
    if due_at := running_deadline(contract, tx.now):
        tx.timers.set(DUE_TIMER, str(contract.deal_id), due_at)
    else:
        tx.timers.cancel(DUE_TIMER, str(contract.deal_id))
    published = worded_contract(record)
    tx.emit(LotContractChanged(contract=published))
    return published
