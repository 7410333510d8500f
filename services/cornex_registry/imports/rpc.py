"""The part of RegistryService that imports files."""

from operator import attrgetter
from typing import Any

from google.protobuf.message import Message

from cornex.api.registry.v1.fx_rates_pb2 import ImportFxRatesRequest
from cornex.api.registry.v1.registry_pb2 import ImportInstrumentsRequest, ImportMembersRequest
from cornex.api.registry.v1.risk_parameters_pb2 import ImportRiskParametersRequest
from cornex_registry.imports.comparing import Keepers, RegistryImport
from cornex_registry.imports.fx_rates import FxRateImport
from cornex_registry.imports.instruments import InstrumentImport
from cornex_registry.imports.members import MemberImport
from cornex_registry.imports.planning import PlannedImport
from cornex_registry.imports.risk_parameters import RiskParameterImport
from cornex_registry.records.committed import CommittedRecords
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write

_IMPORTS: dict[type[Message], type[RegistryImport[Any]]] = {
    ImportMembersRequest: MemberImport,
    ImportInstrumentsRequest: InstrumentImport,
    ImportRiskParametersRequest: RiskParameterImport,
    ImportFxRatesRequest: FxRateImport,
}


def register(service: Service, runtime: Runtime, keepers: Keepers, committed: CommittedRecords) -> None:
    for request_type, kind in _IMPORTS.items():
        planned = PlannedImport(runtime, keepers, committed, kind)
        write = Write(planned.apply, planned.prepare, runtime.settings.services, is_dry_run=attrgetter("dry_run"))
        service.prepared_write(request_type, write)
