"""The part of RegistryService that takes imports."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex.api.registry.v1.fx_rates_pb2 import ImportFxRatesRequest
from cornex.api.registry.v1.registry_pb2 import ImportInstrumentsRequest, ImportMembersRequest
from cornex.api.registry.v1.risk_parameters_pb2 import ImportRiskParametersRequest
from cornex_core.exposures import UNKNOWN_EXPOSURES, Exposures
from cornex_core.refusal import Refusal
from cornex_core.unusual import NEEDS_CONFIRMATION
from cornex_reference.directory import Directory
from cornex_reference.exposures import ask_exposures
from cornex_registry.commodity_market.keeper import CommodityMarketKeeper
from cornex_registry.currencies.keeper import CurrencyKeeper
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.imports.comparing import Confirmation
from cornex_registry.imports.fx_rates import FxRateImport, RateTable
from cornex_registry.imports.instruments import InstrumentImport
from cornex_registry.imports.members import MemberImport
from cornex_registry.imports.risk_parameters import RiskParameterImport
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Import, register_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write


@dataclass(frozen=True)
class ImportRpcs:
    """Each import checks its rows through the keepers that serve the same change by a single call."""

    runtime: Runtime
    service: Service
    directory: Directory
    announce: Announcer

    def serve_members(self, members: MemberKeeper, lots: LotMarketKeeper) -> None:
        def start(tx: Transaction, _: object) -> MemberImport:
            return MemberImport(tx, self.directory, self.announce, members, lots)

        register_import(self.service, ImportMembersRequest, start, reach=self.runtime.settings.services)

    def serve_instruments(self, futures: FutureKeeper, market: CommodityMarketKeeper) -> None:
        def start(tx: Transaction, _: object) -> InstrumentImport:
            return InstrumentImport(tx, self.directory, self.announce, futures, market)

        register_import(self.service, ImportInstrumentsRequest, start, reach=self.runtime.settings.services)

    def serve_risk_parameters(self, futures: FutureKeeper, market: CommodityMarketKeeper) -> None:
        def start(tx: Transaction, _: ImportRiskParametersRequest, confirmation: Confirmation) -> RiskParameterImport:
            return RiskParameterImport(tx, self.directory, self.announce, futures, market, confirmation)

        self.service.prepared_write(ImportRiskParametersRequest, _confirmable_import(self.runtime, start))

    def serve_rates(self, currencies: CurrencyKeeper, lots: LotMarketKeeper) -> None:
        def start(tx: Transaction, request: ImportFxRatesRequest, confirmation: Confirmation) -> FxRateImport:
            table = RateTable(request.quoted_in, request.only_in_use)
            return FxRateImport(tx, self.directory, self.announce, currencies, lots, confirmation, table)

        self.service.prepared_write(ImportFxRatesRequest, _confirmable_import(self.runtime, start))


def _confirmable_import(
    runtime: Runtime, start: Callable[[Transaction, Any, Confirmation], Import[Any]]
) -> Write[Any, Exposures]:
    """An import that refuses unusual values. Clearing is asked what members hold only if a trial run finds one."""

    def run(tx: Transaction, request: Any, exposures: Exposures, dry_run: bool) -> ImportResult:
        return start(tx, request, Confirmation(request.confirmed, exposures)).run(request.rows, dry_run)

    async def prepare(command: Command[Any]) -> Exposures:
        if not command.request.confirmed:
            with suppress(Refusal):  # The real run gives it again, and keeps it for the request id.
                trial = await runtime.writer.run(lambda tx: run(tx, command.request, UNKNOWN_EXPOSURES, dry_run=True))
                if any(each.reason == NEEDS_CONFIRMATION for each in trial.refusals):
                    return await ask_exposures(runtime)
        return UNKNOWN_EXPOSURES

    def apply(tx: Transaction, command: Command[Any], exposures: Exposures) -> ImportResult:
        return run(tx, command.request, exposures, command.request.dry_run)

    return Write(apply, prepare, reach=runtime.settings.services, is_dry_run=attrgetter("dry_run"))
