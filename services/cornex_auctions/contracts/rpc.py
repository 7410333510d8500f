"""The part of AuctionsService that is about the contracts of lot sessions."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.registers_pb2 import File
from cornex_auctions.contracts.deals import Deals
from cornex_auctions.contracts.documents import Documents
from cornex_auctions.contracts.drafting import MEDIA_TYPES, Drafting
from cornex_auctions.contracts.records import find_contract, papers_of
from cornex_auctions.contracts.registration import Registration
from cornex_auctions.lots.rpc import read_session
from cornex_auctions.store import lot_contracts
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules, invalid
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import either, matching

_TEXT = "text/plain; charset=utf-8"


class ContractRpcs:
    """A member that has just heard from matching must find the same here, so each call first catches up with it."""

    def __init__(
        self, runtime: Runtime, deals: Deals, drafting: Drafting, registration: Registration, documents: Documents
    ) -> None:
        self._runtime = runtime
        self._deals = deals
        self._drafting = drafting
        self._registration = registration
        self._documents = documents

    async def _write(
        self, caller: Caller, request: Any, command: Callable[[Transaction, Caller, Any], api.LotContract | Refusal]
    ) -> api.LotContract:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.write(caller, request, api.LotContract, lambda tx: command(tx, caller, request))

    async def draw_up_contract(self, caller: Caller, request: api.DrawUpContractRequest) -> api.LotContract:
        return await self._write(caller, request, self._drafting.draw_up)

    async def disagree_with_contract(self, caller: Caller, request: api.DisagreeWithContractRequest) -> api.LotContract:
        return await self._write(caller, request, self._drafting.disagree)

    async def sign_contract(self, caller: Caller, request: api.SignContractRequest) -> api.LotContract:
        return await self._write(caller, request, self._registration.sign)

    async def register_contract(self, caller: Caller, request: api.RegisterContractRequest) -> api.LotContract:
        return await self._write(caller, request, self._registration.register)

    async def refuse_contract(self, caller: Caller, request: api.RefuseContractRequest) -> api.LotContract:
        return await self._write(caller, request, self._registration.refuse)

    async def restate_deal(self, caller: Caller, request: api.RestateDealRequest) -> api.LotContract:
        return await self._write(caller, request, self._deals.restate)

    async def get_lot_contract(self, caller: Caller, request: api.GetLotContractRequest) -> api.LotContract:
        await self._runtime.consumers.refresh("matching")
        return await self._runtime.writer.run(lambda tx: find_contract(tx, caller, request.deal_id))

    async def list_lot_contracts(
        self, caller: Caller, request: api.ListLotContractsRequest
    ) -> api.ListLotContractsResponse:
        columns = lot_contracts.c
        conditions = either(columns.seller, columns.buyer, caller.scope(request.member))
        conditions += matching((columns.session_id, request.session_id), (columns.status, request.status))
        if request.session_id:
            await read_session(self._runtime.reader, request.session_id)
        await self._runtime.consumers.refresh("matching")
        found, token = await self._runtime.reader.records(lot_contracts, api.LotContract, conditions, request)
        return api.ListLotContractsResponse(contracts=found, next_page_token=token)

    async def download_contract(self, caller: Caller, request: api.DownloadContractRequest) -> File:
        if request.paper not in api.ContractPaper.values():
            raise invalid("BAD_PAPER", "The paper must be document, conditions or receipt.")
        return await self._runtime.writer.run(
            lambda tx: self._file(tx, find_contract(tx, caller, request.deal_id), request.paper)
        )

    def _file(self, tx: Transaction, contract: api.LotContract, paper: api.ContractPaper.ValueType) -> File:
        number = contract.deal_id
        if paper == api.CONTRACT_PAPER_RECEIPT:
            if contract.status != api.LOT_CONTRACT_STATUS_REGISTERED:
                raise against_rules("TOO_EARLY", f"Contract {number} is not registered, so it has no receipt.")
            return File(
                name=f"contract-{number}-receipt.txt", media_type=_TEXT, content=self._documents.receipt(contract)
            )
        if not contract.digest:
            raise against_rules("TOO_EARLY", f"Contract {number} has no draft; a party makes one with DrawUpContract.")
        document, conditions = papers_of(tx, contract)
        if paper != api.CONTRACT_PAPER_CONDITIONS:
            return File(name=f"contract-{number}-draft-{contract.draft}.txt", media_type=_TEXT, content=document)
        if not (name := contract.conditions_name):
            raise against_rules("NOT_ALLOWED", f"Contract {number} is in the standard form; its document is all of it.")
        return File(name=name, media_type=MEDIA_TYPES[PurePath(name).suffix], content=conditions)
