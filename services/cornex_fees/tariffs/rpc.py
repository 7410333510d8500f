"""Reads of tariffs."""

from cornex.api.fees.v1 import fees_pb2 as api
from cornex_fees.domain.tariffs.tariff import Tariff
from cornex_fees.store import tariffs
from cornex_fees.tariffs.records import edition_from, tariff_message
from cornex_runtime.identity.caller import Caller
from cornex_runtime.reads import Reads
from cornex_runtime.storage.reader import page_number, page_size

# A tariff with all its rules and groups takes up to about 100 KB.
_TARIFFS_A_PAGE = 20


class TariffRpcs:
    def __init__(self, reads: Reads, first: Tariff) -> None:
        self._reads = reads
        self._first = first

    async def get_tariff(self, _: Caller, __: api.GetTariffRequest) -> api.Tariff:
        begun = tariffs.select().where(tariffs.c.effective_at <= await self._reads.now())
        (row,) = await self._reads.reader.rows(begun.order_by(tariffs.c.effective_at.desc()).limit(1))
        return tariff_message(edition_from(row, self._first))

    async def list_tariffs(self, _: Caller, request: api.ListTariffsRequest) -> api.ListTariffsResponse:
        """The token counts the tariffs that have been listed."""
        listed, size = page_number(request.page_token or "0"), min(page_size(request), _TARIFFS_A_PAGE)
        in_order = tariffs.select().order_by(tariffs.c.effective_at)
        rows = await self._reads.reader.rows(in_order.offset(listed).limit(size + 1))
        page = [tariff_message(edition_from(row, self._first)) for row in rows[:size]]
        return api.ListTariffsResponse(tariffs=page, next_page_token=str(listed + size) if len(rows) > size else "")
