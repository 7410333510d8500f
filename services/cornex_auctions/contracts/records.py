"""How contracts are stored, with their papers and their one deadline that is running."""

from sqlalchemy import ColumnElement

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.events_pb2 import LotContractChanged
from cornex_auctions.contracts.messages import contract_record, deal_from, worded_contract
from cornex_auctions.domain.contracts.contract import Contract
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.drafting import Papers
from cornex_auctions.domain.contracts.time_limits import running_deadline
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
    return visible(tx.record(lot_contracts, api.LotContract, deal_id), caller, deal_id)


def contracts_where(tx: Transaction, *conditions: ColumnElement[bool]) -> list[api.LotContract]:
    return tx.records(lot_contracts, api.LotContract, *conditions)


def standing_deals(tx: Transaction, session_id: int) -> list[Deal]:
    """The deals of a session that were not deleted."""
    standing = lot_contracts.c.session_id == session_id, lot_contracts.c.status != api.LOT_CONTRACT_STATUS_VOID
    return [deal_from(each.deal) for each in contracts_where(tx, *standing)]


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
