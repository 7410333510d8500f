"""The part of RegistryService that is about futures."""

from cornex.api.registry.v1 import cycles_pb2
from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.risk_parameters_pb2 import SetRiskParametersRequest
from cornex_registry.futures.cycles import CycleKeeper
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.records.serving import ConfirmableWrites, page_of_records
from cornex_registry.store import contract_cycles
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def register(
    service: Service, runtime: Runtime, futures: FutureKeeper, cycles: CycleKeeper, confirmable: ConfirmableWrites
) -> None:
    async def list_contracts(_: Caller, request: api.ListContractsRequest) -> api.ListContractsResponse:
        found, token = await page_of_records(runtime.reader, api.Contract, request)
        return api.ListContractsResponse(contracts=found, next_page_token=token)

    async def list_cycles(
        _: Caller, request: cycles_pb2.ListContractCyclesRequest
    ) -> cycles_pb2.ListContractCyclesResponse:
        found, token = await runtime.reader.records(contract_cycles, cycles_pb2.ContractCycle, [], request)
        return cycles_pb2.ListContractCyclesResponse(cycles=found, next_page_token=token)

    async def wait_for_first_prices(*_: object) -> None:
        """Matching announces a new month's day, settlement prices it, and clearing passes the price to matching."""
        await runtime.reach_in_turn("matching", "settlement", "clearing", "matching")

    everyone = runtime.settings.services
    service.write(api.CreateContractRequest, futures.create, reach=everyone)
    service.prepared_write(SetRiskParametersRequest, confirmable.write(futures.check_risk, futures.set_risk))
    service.write(cycles_pb2.SetContractCycleRequest, cycles.set, reach=everyone, after=wait_for_first_prices)
    service.call(api.ListContractsRequest, list_contracts)
    service.call(cycles_pb2.ListContractCyclesRequest, list_cycles)
