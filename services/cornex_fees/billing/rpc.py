"""The part of FeesService that is about invoices, payments and closings."""

import asyncio
from dataclasses import dataclass

from sqlalchemy import select

from cornex.api.auctions.v1.registers_pb2 import File
from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.months import parse_month
from cornex_core.refusal import Code, unknown
from cornex_core.refusal_text import denied, invalid, worded
from cornex_downloads.message_files import check_format
from cornex_fees.billing.closing import Closing
from cornex_fees.billing.files import FORMATS, invoice_file
from cornex_fees.billing.missing_details import MissingDetails
from cornex_fees.billing.parties import EXCHANGE, Parties
from cornex_fees.billing.payments import balance_of, report_transfer
from cornex_fees.billing.register import invoice_from, named_in
from cornex_fees.billing.revisions import Revisions
from cornex_fees.store import closings, invoices, payments, superseded_invoices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import matching, page_of
from cornex_runtime.wire import changed

_WHOLE = invoices.c.whole.label("record")


def _party(caller: Caller, request: api.SetBillingDetailsRequest | api.GetBillingDetailsRequest) -> str:
    if request.exchange and request.member:
        raise invalid("BAD_OPTION", "Give either a member or exchange, not both.")
    return EXCHANGE if request.exchange else caller.scope(request.member)


@dataclass
class BillingRpcs:
    _runtime: Runtime
    _parties: Parties
    _missing: MissingDetails
    _revisions: Revisions
    _closing: Closing

    async def set_billing_details(self, caller: Caller, request: api.SetBillingDetailsRequest) -> api.BillingDetails:
        member = _party(caller, request)
        if request.exchange and not caller.is_staff:
            raise denied("NOT_ALLOWED", "Only the operator sets the exchange's own details.")
        if request.HasField("vat_exempt") and not caller.is_staff:
            raise denied("NOT_ALLOWED", "Only the operator records an exemption from VAT.")
        await self._runtime.consumers.refresh_all()

        def set_details(tx: Transaction) -> api.BillingDetails:
            details = self._parties.set(tx, member, request)
            self._missing.review(tx, member)
            return details

        return await self._runtime.write(caller, request, api.BillingDetails, set_details)

    async def list_missing_billing_details(
        self, caller: Caller, request: api.ListMissingBillingDetailsRequest
    ) -> api.ListMissingBillingDetailsResponse:
        member = caller.scope(request.member)
        await self._runtime.consumers.refresh_all()

        def page(_: Transaction) -> api.ListMissingBillingDetailsResponse:
            # An empty token ends a list, so the exchange needs a key. This one sorts before every code.
            lacking = {code or "-": each for code, each in self._missing.by_party.items() if member in ("", code)}
            parties, token = page_of(lacking, request, lacking.__getitem__)
            return api.ListMissingBillingDetailsResponse(parties=parties, next_page_token=token)

        return await self._runtime.writer.run(page)

    async def get_billing_details(self, caller: Caller, request: api.GetBillingDetailsRequest) -> api.BillingDetails:
        member = _party(caller, request)
        return await self._runtime.writer.run(lambda tx: self._parties.of(tx, member))

    async def list_invoices(self, caller: Caller, request: api.ListInvoicesRequest) -> api.ListInvoicesResponse:
        columns = invoices.c
        conditions = matching(
            (columns.member, caller.scope(request.member)),
            (columns.month, request.month and parse_month(request.month)),
            (columns.kind, request.kind),
        )
        if request.unpaid:
            conditions.append(columns.outstanding != 0)
        await self._runtime.consumers.refresh_all()
        query = select(columns.invoice_id, columns.outstanding, _WHOLE if request.whole else columns.record)
        rows, token = await self._runtime.reader.page_of_records(query.where(*conditions), columns.invoice_id, request)
        return api.ListInvoicesResponse(invoices=map(invoice_from, rows), next_page_token=token)

    async def get_invoice(
        self, caller: Caller, request: api.GetInvoiceRequest | api.DownloadInvoiceRequest
    ) -> api.Invoice:
        reader, named = self._runtime.reader, named_in(request)
        await self._runtime.consumers.refresh_all()
        rows = await reader.rows(select(invoices.c.member, invoices.c.outstanding, _WHOLE).where(*named))
        if not rows or not caller.sees(rows[0].member):
            raise unknown("invoice", request.number or request.invoice_id)
        latest, columns = invoice_from(rows[0]), superseded_invoices.c
        if not request.HasField("revision") or request.revision == latest.revision:
            return latest
        asked = columns.invoice_id == latest.invoice_id, columns.revision == request.revision
        if not (earlier := await reader.rows(select(columns.whole).where(*asked))):
            message = f"{latest.number} has no revision {request.revision}; its latest is {latest.revision}."
            raise worded(Code.NOT_FOUND, "UNKNOWN_REVISION", message)
        return changed(api.Invoice.FromString(earlier[0].whole), outstanding=latest.outstanding)

    async def revise_invoice(self, caller: Caller, request: api.ReviseInvoiceRequest) -> api.Invoice:
        await self._runtime.consumers.refresh_all()
        return await self._runtime.write(
            caller, request, api.Invoice, lambda tx: self._revisions.correct_parties(tx, request)
        )

    async def download_invoice(self, caller: Caller, request: api.DownloadInvoiceRequest) -> File:
        invoice = await self.get_invoice(caller, request)
        check_format(request.format, FORMATS)
        return await asyncio.to_thread(invoice_file, invoice, request.format)

    async def report_invoice_payment(self, caller: Caller, request: api.ReportInvoicePaymentRequest) -> api.FeePayment:
        return await self._runtime.write(caller, request, api.FeePayment, lambda tx: report_transfer(tx, request))

    async def list_fee_payments(
        self, caller: Caller, request: api.ListFeePaymentsRequest
    ) -> api.ListFeePaymentsResponse:
        conditions = matching((payments.c.member, caller.scope(request.member)))
        await self._runtime.consumers.refresh_all()
        found, token = await self._runtime.reader.records(payments, api.FeePayment, conditions, request)
        return api.ListFeePaymentsResponse(payments=found, next_page_token=token)

    async def list_fee_balances(
        self, caller: Caller, request: api.ListFeeBalancesRequest
    ) -> api.ListFeeBalancesResponse:
        member, directory = caller.scope(request.member), self._runtime.directory
        await self._runtime.consumers.refresh_all()

        def page(tx: Transaction) -> api.ListFeeBalancesResponse:
            today = directory.schedule.date_of(tx.now)
            codes = [member] if member else directory.members
            balances, token = page_of(codes, request, lambda code: balance_of(tx, code, today))
            return api.ListFeeBalancesResponse(balances=balances, next_page_token=token)

        return await self._runtime.writer.run(page)

    async def close_month(self, _: Caller, request: api.CloseMonthRequest) -> api.MonthClosing:
        """Applying the others' events is all that closing takes."""
        await self._runtime.consumers.refresh_all()
        return await self._runtime.writer.run(lambda tx: self._closing.state_of(tx, request.month))

    async def list_month_closings(
        self, _: Caller, request: api.ListMonthClosingsRequest
    ) -> api.ListMonthClosingsResponse:
        found, token = await self._runtime.reader.records(closings, api.MonthClosing, [], request)
        return api.ListMonthClosingsResponse(closings=found, next_page_token=token)
