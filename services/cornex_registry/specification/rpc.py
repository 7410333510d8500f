"""The part of RegistryService that is about commodities."""

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_registry.records.serving import page_of_records
from cornex_registry.specification.keeper import SpecificationKeeper
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def serve_specification(runtime: Runtime, service: Service, specification: SpecificationKeeper) -> None:
    async def list_commodities(_: Caller, request: api.ListCommoditiesRequest) -> api.ListCommoditiesResponse:
        found, token = await page_of_records(runtime.reader, api.Commodity, request)
        return api.ListCommoditiesResponse(commodities=found, next_page_token=token)

    service.write(api.CreateCommodityRequest, specification.create_commodity, reach=runtime.settings.services)
    service.write(api.ChangeSpecificationRequest, specification.change, reach=runtime.settings.services)
    service.call(api.ListCommoditiesRequest, list_commodities)
