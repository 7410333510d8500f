"""Reads of invoices. They give the stored documents as they were issued."""

from collections.abc import Awaitable, Callable

from cachetools import LRUCache
from sqlalchemy import select

from cornex.api.auctions.v1.registers_pb2 import File
from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.months import parse_month
from cornex_core.refusal import not_found, unknown
from cornex_downloads.message_files import check_format
from cornex_fees.domain.balances import DEBT_SIGNS
from cornex_fees.invoice_files.files import FORMATS, invoice_file
from cornex_fees.invoices.records import invoice_from, stored_message
from cornex_fees.invoices.register import named_in
from cornex_fees.store import invoices, superseded_invoices
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import Reader, matching

_CACHED_FILE_BYTES = 16 * 2**20


class InvoiceRpcs:
    def __init__(self, reader: Reader, refresh_all: Callable[[], Awaitable[None]]) -> None:
        self._reader = reader
        self._refresh_all = refresh_all
        self._files: LRUCache[tuple[int, int, int], File] = LRUCache(_CACHED_FILE_BYTES, File.ByteSize)

    async def list_invoices(self, caller: Caller, request: api.ListInvoicesRequest) -> api.ListInvoicesResponse:
        columns = invoices.c
        conditions = matching(
            (columns.member, caller.scope(request.member)),
            (columns.month, request.month and parse_month(request.month)),
            (columns.kind, request.kind),
        )
        if request.unpaid:
            conditions += [columns.kind.in_(map(int, DEBT_SIGNS)), columns.outstanding != 0]
        await self._refresh_all()
        record = columns.whole.label("record") if request.whole else columns.record
        query = select(columns.invoice_id, columns.outstanding, record).where(*conditions)
        rows, token = await self._reader.page_of_records(query, columns.invoice_id, request)
        found = [stored_message(row.record, row.outstanding) for row in rows]
        return api.ListInvoicesResponse(invoices=found, next_page_token=token)

    async def get_invoice(
        self, caller: Caller, request: api.GetInvoiceRequest | api.DownloadInvoiceRequest
    ) -> api.Invoice:
        reader, named = self._reader, named_in(request)
        await self._refresh_all()
        rows = await reader.rows(select(invoices.c.member, invoices.c.outstanding, invoices.c.whole).where(*named))
        if not rows or not caller.sees(rows[0].member):
            raise unknown("invoice", request.number or request.invoice_id)
        latest, columns = stored_message(rows[0].whole, rows[0].outstanding), superseded_invoices.c
        if not request.HasField("revision") or request.revision == latest.revision:
            return latest
        asked = columns.invoice_id == latest.invoice_id, columns.revision == request.revision
        if not (earlier := await reader.rows(select(columns.whole).where(*asked))):
            raise not_found(
                "UNKNOWN_REVISION", invoice=latest.number, revision=request.revision, latest=latest.revision
            )
        return stored_message(earlier[0].whole, rows[0].outstanding)

    async def download_invoice(self, caller: Caller, request: api.DownloadInvoiceRequest) -> File:
        """A revision's file never changes, so the latest that were asked for are kept."""
        invoice = await self.get_invoice(caller, request)
        check_format(request.format, FORMATS)
        key = invoice.invoice_id, invoice.revision, request.format
        if not (file := self._files.get(key)):
            file = self._files[key] = await self._reader.work(
                lambda: invoice_file(invoice_from(invoice), request.format)
            )
        return file
