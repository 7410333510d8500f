"""The part of RegistryService that is about commodities."""

from collections.abc import Sequence

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_registry.records.serving import page_of_records
from cornex_registry.specification.keeper import SpecificationKeeper
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader


def register(service: Service, reader: Reader, specification: SpecificationKeeper, everyone: Sequence[str]) -> None:
    async def list_commodities(_: Caller, request: api.ListCommoditiesRequest) -> api.ListCommoditiesResponse:
        found, token = await page_of_records(reader, api.Commodity, request)
        return api.ListCommoditiesResponse(commodities=found, next_page_token=token)

    service.write(api.CreateCommodityRequest, specification.create_commodity, reach=everyone)
    service.write(api.ChangeSpecificationRequest, specification.change, reach=everyone)
    service.call(api.ListCommoditiesRequest, list_commodities)
