"""The reads of contracts and their files."""

from collections.abc import Awaitable, Callable
from pathlib import PurePath

from sqlalchemy import select

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.registers_pb2 import File
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.messages import contract_from, worded_contract
from cornex_auctions.contracts.records import visible
from cornex_auctions.domain.contracts.drafting import MEDIA_TYPES
from cornex_auctions.lots.session_book import read_session
from cornex_auctions.records.queries import read_page
from cornex_auctions.store import contract_papers, lot_contracts
from cornex_core.refusal import invalid
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import either, matching

_TEXT = "text/plain; charset=utf-8"


class ContractReads:
    """Answers the reads of contracts and their files.

    A member that has just heard from matching must find the same here, so a read first catches up with it.
    """

    def __init__(self, reads: Reads, documents: Documents, catch_up: Callable[[], Awaitable[None]]) -> None:
        self._catch_up = catch_up
        self._reads = reads
        self._reader = reads.reader
        self._documents = documents

    async def get_lot_contract(self, caller: Caller, request: api.GetLotContractRequest) -> api.LotContract:
        await self._catch_up()
        await self._reads.now()  # A deadline that has passed takes effect first.
        rows = await self._reader.rows(select(lot_contracts.c.record).where(lot_contracts.c.deal_id == request.deal_id))
        record = api.LotContract.FromString(rows[0].record) if rows else None
        return worded_contract(visible(record, caller, request.deal_id))

    async def list_lot_contracts(
        self, caller: Caller, request: api.ListLotContractsRequest
    ) -> api.ListLotContractsResponse:
        columns = lot_contracts.c
        conditions = either(columns.seller, columns.buyer, caller.scope(request.member))
        conditions += matching((columns.session_id, request.session_id), (columns.status, request.status))
        if request.session_id:
            await read_session(self._reader, request.session_id)
        await self._catch_up()
        return await read_page(self._reader, lot_contracts, api.LotContract, conditions, request, _contracts)

    async def download_contract(self, caller: Caller, request: api.DownloadContractRequest) -> File:
        if request.paper not in api.ContractPaper.values():
            raise invalid("BAD_PAPER")
        number, papers = request.deal_id, contract_papers.c
        # One query, so that the papers are those of the record's own draft.
        both = lot_contracts.outerjoin(contract_papers, papers.deal_id == lot_contracts.c.deal_id)
        query = select(lot_contracts.c.record, papers.document, papers.conditions).select_from(both)
        rows = await self._reader.rows(query.where(lot_contracts.c.deal_id == number))
        record = visible(api.LotContract.FromString(rows[0].record) if rows else None, caller, number)
        contract = contract_from(record)
        if request.paper == api.CONTRACT_PAPER_RECEIPT:
            contract.check_has_receipt()
            receipt = self._documents.receipt(record)
            return File(name=f"contract-{number}-receipt.txt", media_type=_TEXT, content=receipt)
        contract.present_draft()  # Without one it has no other paper either.
        if request.paper == api.CONTRACT_PAPER_CONDITIONS:
            name = contract.free_form().file_name
            return File(name=name, media_type=MEDIA_TYPES[PurePath(name).suffix], content=rows[0].conditions)
        name = f"contract-{number}-draft-{contract.draft_number}.txt"
        return File(name=name, media_type=_TEXT, content=rows[0].document)


def _contracts(found: list[api.LotContract], token: str) -> api.ListLotContractsResponse:
    return api.ListLotContractsResponse(contracts=map(worded_contract, found), next_page_token=token)
