"""The part of RegistryService that takes imports."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex.api.registry.v1.fx_rates_pb2 import ImportFxRatesRequest
from cornex.api.registry.v1.registry_pb2 import ImportInstrumentsRequest, ImportMembersRequest
from cornex.api.registry.v1.risk_parameters_pb2 import ImportRiskParametersRequest
from cornex.catalogue import SERVICES
from cornex_reference.old_exposures import ask_exposures
from cornex_registry.imports.base import Keepers, RegistryImport, ValueImport
from cornex_registry.imports.fx_rates import FxRateImport
from cornex_registry.imports.instruments import InstrumentImport
from cornex_registry.imports.members import MemberImport
from cornex_registry.imports.risk_parameters import RiskParameterImport
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.rpc.imports import run_import
from cornex_runtime.runtime import Runtime


class ImportRpcs:
    def __init__(self, runtime: Runtime, keepers: Keepers) -> None:
        self._runtime = runtime
        self._keepers = keepers

    async def import_members(self, caller: Caller, request: ImportMembersRequest) -> ImportResult:
        return await self._run(caller, request, MemberImport)

    async def import_instruments(self, caller: Caller, request: ImportInstrumentsRequest) -> ImportResult:
        return await self._run(caller, request, InstrumentImport)

    async def import_risk_parameters(self, caller: Caller, request: ImportRiskParametersRequest) -> ImportResult:
        return await self._run_unless_unusual(caller, request, RiskParameterImport)

    async def import_fx_rates(self, caller: Caller, request: ImportFxRatesRequest) -> ImportResult:
        kind = partial(FxRateImport, quoted_in=request.quoted_in, only_in_use=request.only_in_use)
        return await self._run_unless_unusual(caller, request, kind)

    async def _run_unless_unusual(
        self, caller: Caller, request: Any, kind: Callable[..., ValueImport[Any]]
    ) -> ImportResult:
        exposures = await ask_exposures(self._runtime, request.confirmed)
        return await self._run(caller, request, partial(kind, exposures=exposures, confirmed=request.confirmed))

    async def _run(
        self, caller: Caller, request: Any, kind: Callable[[Transaction, Keepers], RegistryImport[Any]]
    ) -> ImportResult:
        return await run_import(self._runtime, caller, request, lambda tx: kind(tx, self._keepers), reach=SERVICES)
