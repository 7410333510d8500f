"""The part of RegistryService that is about futures."""

from cornex.api.registry.v1 import cycles_pb2
from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.risk_parameters_pb2 import SetRiskParametersRequest
from cornex_registry.contracts import Contracts
from cornex_registry.cycles import Cycles
from cornex_registry.directory_rpcs import DirectoryRpcs
from cornex_registry.store import contract_cycles
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime


class FuturesRpcs(DirectoryRpcs):
    def __init__(self, runtime: Runtime, contracts: Contracts, cycles: Cycles) -> None:
        super().__init__(runtime)
        self._contracts = contracts
        self._cycles = cycles

    async def create_contract(self, caller: Caller, request: api.CreateContractRequest) -> api.Contract:
        return await self._write(caller, request, api.Contract, self._contracts.create)

    async def set_risk_parameters(self, caller: Caller, request: SetRiskParametersRequest) -> api.Contract:
        return await self._write_unless_unusual(caller, request, api.Contract, self._contracts.set_risk_parameters)

    async def list_contracts(self, _: Caller, request: api.ListContractsRequest) -> api.ListContractsResponse:
        contracts, token = await self._page(api.Contract, request)
        return api.ListContractsResponse(contracts=contracts, next_page_token=token)

    async def set_contract_cycle(
        self, caller: Caller, request: cycles_pb2.SetContractCycleRequest
    ) -> cycles_pb2.ContractCycle:
        cycle = await self._write(caller, request, cycles_pb2.ContractCycle, self._cycles.set)
        await self._runtime.reach_in_turn("matching", "settlement", "clearing", "matching")  # A new month's price.
        return cycle

    async def list_contract_cycles(
        self, _: Caller, request: cycles_pb2.ListContractCyclesRequest
    ) -> cycles_pb2.ListContractCyclesResponse:
        found, token = await self._runtime.reader.records(contract_cycles, cycles_pb2.ContractCycle, [], request)
        return cycles_pb2.ListContractCyclesResponse(cycles=found, next_page_token=token)
