"""The reads of the registers, extracts, deliveries and annulments."""

from collections.abc import Sequence
from typing import TypeVar

from google.protobuf.message import Message
from sqlalchemy import ColumnElement, Table

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1 import registers_pb2 as registers
from cornex_auctions import store
from cornex_auctions.commands.backlog import Area, Backlog
from cornex_auctions.lots.session_book import read_session
from cornex_auctions.results.extract_files import ExtractFiles
from cornex_auctions.results.messages import worded_order
from cornex_auctions.results.order_reports import filed_between
from cornex_core.refusal import unknown
from cornex_downloads.message_files import check_format
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import PageRequest, either, matching, on_day, page_number

M = TypeVar("M", bound=Message)


class ResultRpcs:
    def __init__(self, reads: Reads, files: ExtractFiles, backlog: Backlog) -> None:
        self._reads = reads
        self._files = files
        self._backlog = backlog

    async def _page(
        self, table: Table, kind: type[M], conditions: Sequence[ColumnElement[bool]], request: PageRequest
    ) -> tuple[list[M], str]:
        """A member that has just heard from matching must find the same here."""
        await self._reads.refresh("matching")
        return await self._reads.reader.records(table, kind, conditions, request)

    async def list_order_register(
        self, caller: Caller, request: registers.ListOrderRegisterRequest
    ) -> registers.ListOrderRegisterResponse:
        conditions = await self._own_rows(store.order_register, caller, request)
        found, token = await self._page(store.order_register, registers.RegisteredOrder, conditions, request)
        return registers.ListOrderRegisterResponse(orders=map(worded_order, found), next_page_token=token)

    async def list_agreement_register(
        self, caller: Caller, request: registers.ListAgreementRegisterRequest
    ) -> registers.ListAgreementRegisterResponse:
        conditions = await self._own_rows(store.agreement_register, caller, request)
        found, token = await self._page(store.agreement_register, registers.RegisteredAgreement, conditions, request)
        return registers.ListAgreementRegisterResponse(agreements=found, next_page_token=token)

    async def list_filed_orders(
        self, caller: Caller, request: registers.ListFiledOrdersRequest
    ) -> registers.ListFiledOrdersResponse:
        table = store.filed_orders
        conditions = matching((table.c.member, caller.scope(request.member)))
        after_id = page_number(request.page_token) if request.page_token else 0
        conditions += filed_between(request.first_date, request.last_date, after_id)
        if request.HasField("registered"):
            conditions.append(table.c.registered == request.registered)
        found, token = await self._page(table, registers.FiledOrder, conditions, request)
        return registers.ListFiledOrdersResponse(orders=found, next_page_token=token)

    async def list_extracts(
        self, caller: Caller, request: registers.ListExtractsRequest
    ) -> registers.ListExtractsResponse:
        table = store.extracts
        conditions = matching((table.c.member, caller.scope(request.member))) + on_day(table.c.date, request.date)
        await self._backlog.wait_for(Area.EXTRACTS)
        found, token = await self._reads.reader.records(table, registers.Extract, conditions, request)
        return registers.ListExtractsResponse(extracts=found, next_page_token=token)

    async def download_extract(self, caller: Caller, request: registers.DownloadExtractRequest) -> registers.File:
        check_format(request.format)
        query = store.extracts.select().where(store.extracts.c.extract_id == request.extract_id)
        rows = await self._reads.reader.rows(query)
        if not rows or not caller.sees(rows[0].member):
            raise unknown("extract", request.extract_id)
        return await self._files.download(registers.Extract.FromString(rows[0].record), request.format)

    async def list_deliveries(self, caller: Caller, request: api.ListDeliveriesRequest) -> api.ListDeliveriesResponse:
        table = store.deliveries
        conditions = either(table.c.client, table.c.winner, caller.scope(request.member))
        found, token = await self._page(table, api.Delivery, conditions, request)
        return api.ListDeliveriesResponse(deliveries=found, next_page_token=token)

    async def list_annulments(self, caller: Caller, request: api.ListAnnulmentsRequest) -> api.ListAnnulmentsResponse:
        table = store.annulments
        conditions = either(table.c.applicant, table.c.counterparty, caller.scope(request.member))
        await self._backlog.wait_for(Area.ANNULMENTS)
        found, token = await self._reads.reader.records(table, api.Annulment, conditions, request)
        return api.ListAnnulmentsResponse(annulments=found, next_page_token=token)

    async def _own_rows(
        self,
        table: Table,
        caller: Caller,
        request: registers.ListOrderRegisterRequest | registers.ListAgreementRegisterRequest,
    ) -> list[ColumnElement[bool]]:
        """A member is told only of its own orders and agreements (NAMEX 4.2)."""
        if request.lot_session_id:
            await read_session(self._reads.reader, request.lot_session_id)
        return on_day(table.c.date, request.date) + matching(
            (table.c.member, caller.scope(request.member)),
            (table.c.auction_id, request.auction_id),
            (table.c.lot_session_id, request.lot_session_id),
        )
