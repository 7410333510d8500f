"""The part of FeesService that is about tariffs and charges."""

from sqlalchemy import select

from cornex.api.fees.v1 import fees_pb2 as api
from cornex_core.refusal import unknown
from cornex_fees.store import charges, invoices
from cornex_fees.tariffs import Tariffs
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.storage.reader import cut_page, matching, on_day, page_number, page_size

# A tariff with all its rules and groups takes up to about 100 KB.
_TARIFFS_A_PAGE = 20


class FeesRpcs:
    def __init__(self, runtime: Runtime, tariffs: Tariffs) -> None:
        self._runtime = runtime
        self._tariffs = tariffs

    async def get_tariff(self, _: Caller, __: api.GetTariffRequest) -> api.Tariff:
        return await self._runtime.writer.run(lambda tx: self._tariffs.at(tx.now))

    async def list_tariffs(self, _: Caller, request: api.ListTariffsRequest) -> api.ListTariffsResponse:
        first, size = page_number(request.page_token or "0"), min(page_size(request), _TARIFFS_A_PAGE)
        dated = await self._runtime.writer.run(lambda _: list(enumerate(self._tariffs.dated, 1)))
        page, token = cut_page(dated[first:], size, lambda numbered: numbered[0])
        return api.ListTariffsResponse(tariffs=[each.tariff for _, each in page], next_page_token=token)

    async def set_tariff(self, caller: Caller, request: api.SetTariffRequest) -> api.Tariff:
        # On the simulated clock an earlier trade can have the same time, and it must pay the old rate.
        await self._runtime.consumers.refresh_all()
        return await self._runtime.write(caller, request, api.Tariff, lambda tx: self._tariffs.change(tx, request))

    async def list_charges(self, caller: Caller, request: api.ListChargesRequest) -> api.ListChargesResponse:
        reader, columns, member = self._runtime.reader, charges.c, caller.scope(request.member)
        conditions = matching((columns.member, member), (columns.invoice_id, request.invoice_id))
        conditions += on_day(columns.day, request.day)
        if request.invoice_id:
            named = matching((invoices.c.invoice_id, request.invoice_id), (invoices.c.member, member))
            if not await reader.rows(select(invoices.c.invoice_id).where(*named)):
                raise unknown("invoice", request.invoice_id)
        await self._runtime.consumers.refresh_all()
        query = select(columns.charge_id, columns.invoice_id, columns.record).where(*conditions)
        rows, token = await reader.page_of_records(query, columns.charge_id, request)
        found = [api.Charge.FromString(row.record) for row in rows]
        for charge, row in zip(found, rows, strict=True):
            if row.invoice_id:
                charge.invoice_id = row.invoice_id
        return api.ListChargesResponse(charges=found, next_page_token=token)
