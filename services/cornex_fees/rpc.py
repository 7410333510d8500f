"""FeesService."""

from cornex.api.fees.v1 import fees_pb2 as api
from cornex_fees.store import charges
from cornex_fees.tariffs import Tariffs
from cornex_runtime.access import Caller
from cornex_runtime.reader import matching, on_day
from cornex_runtime.runtime import Runtime


class FeesRpcs:
    def __init__(self, runtime: Runtime, tariffs: Tariffs) -> None:
        self._runtime = runtime
        self._tariffs = tariffs

    async def get_tariff(self, _: Caller, __: api.GetTariffRequest) -> api.Tariff:
        return await self._runtime.writer.run(lambda tx: self._tariffs.at(tx.now))

    async def set_tariff(self, caller: Caller, request: api.SetTariffRequest) -> api.Tariff:
        # On the simulated clock an earlier trade can have the same time, and it must pay the old rate.
        await self._runtime.consumers.refresh("registry", "matching", "auctions")
        return await self._runtime.write(caller, request, api.Tariff, lambda tx: self._tariffs.change(tx, request))

    async def list_charges(self, caller: Caller, request: api.ListChargesRequest) -> api.ListChargesResponse:
        conditions = matching((charges.c.member, caller.scope(request.member))) + on_day(charges.c.day, request.day)
        await self._runtime.consumers.refresh("registry", "matching", "auctions")
        found, token = await self._runtime.reader.records(charges, api.Charge, conditions, request)
        return api.ListChargesResponse(charges=found, next_page_token=token)
