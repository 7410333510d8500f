"""The parts of the registry, and what each is given.

Every service acts on the registry's records, so each write reaches all of them before it is answered.
"""

from functools import partial

from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex.api.registry.v1.fx_rates_pb2 import ImportFxRatesRequest
from cornex.api.registry.v1.registry_pb2 import ImportInstrumentsRequest, ImportMembersRequest
from cornex.api.registry.v1.risk_parameters_pb2 import ImportRiskParametersRequest
from cornex_reference.wiring import wire_directory
from cornex_registry.calendars import rpc as calendar_rpc
from cornex_registry.calendars.keeper import CalendarKeeper
from cornex_registry.calendars.month_ends import MONTH_TIMER, MonthEnds
from cornex_registry.calendars.seeding import SEED_TIMER, CalendarSeeder
from cornex_registry.clock.rpc import ClockRpcs
from cornex_registry.commodity_market import rpc as commodity_market_rpc
from cornex_registry.commodity_market.keeper import CommodityMarketKeeper
from cornex_registry.currencies import rpc as currency_rpc
from cornex_registry.currencies.keeper import RATE_TIMER, CurrencyKeeper
from cornex_registry.futures import rpc as future_rpc
from cornex_registry.futures.cycles import ROLL_TIMER, CycleKeeper
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.imports.comparing import Confirmation
from cornex_registry.imports.confirmable import confirmable_import
from cornex_registry.imports.fx_rates import FxRateImport, RateTable
from cornex_registry.imports.instruments import InstrumentImport
from cornex_registry.imports.members import MemberImport
from cornex_registry.imports.risk_parameters import RiskParameterImport
from cornex_registry.logins.wiring import wire_logins
from cornex_registry.lot_market import rpc as lot_market_rpc
from cornex_registry.lot_market import signature_key_rpc
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.lot_market.signature_keys import SignatureKeyKeeper
from cornex_registry.members import rpc as member_rpc
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.records.announcer import Announcer
from cornex_registry.records.committed import CommittedRecords
from cornex_registry.records.serving import ConfirmableWrites
from cornex_registry.specification import rpc as specification_rpc
from cornex_registry.specification.keeper import SpecificationKeeper
from cornex_registry.upgrades.stored_records import RecordUpgrades
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import register_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    venue = runtime.settings.venue
    reader, everyone, confirmable = runtime.reader, runtime.settings.services, ConfirmableWrites(runtime)
    announce, committed = Announcer(service), CommittedRecords(directory)
    service.read_models.append(committed)

    logins = wire_logins(runtime, service, directory, announce)
    members = MemberKeeper(directory, announce, venue)
    member_rpc.register(service, reader, members, everyone)

    seeder, month_ends = CalendarSeeder(directory, announce, venue), MonthEnds(directory)
    service.timers[SEED_TIMER] = seeder.seed_next_year
    service.timers[MONTH_TIMER] = month_ends.end
    calendar_rpc.register(service, runtime, CalendarKeeper(directory, announce, venue.break_days), committed)
    ClockRpcs(runtime, directory).register(service)

    specification = SpecificationKeeper(directory, announce, venue.specification_business_days)
    specification_rpc.register(service, reader, specification, everyone)
    market = CommodityMarketKeeper(directory, announce)
    commodity_market_rpc.register(service, reader, market, committed, confirmable, everyone)

    futures = FutureKeeper(directory, announce)
    cycles = CycleKeeper(directory, futures)
    service.timers[ROLL_TIMER] = cycles.month_expired
    service.on(CalendarChanged, cycles.calendar_changed)
    future_rpc.register(service, runtime, futures, cycles, confirmable)

    currencies = CurrencyKeeper(directory, announce)
    service.timers[RATE_TIMER] = currencies.day_began
    currency_rpc.register(service, reader, directory, currencies, confirmable)

    lots = LotMarketKeeper(directory, announce)
    lot_market_rpc.register(service, reader, lots, committed, everyone)
    signature_key_rpc.register(service, SignatureKeyKeeper(directory, announce), committed, everyone)

    # Each import checks its rows through the keepers that serve the same change by a single call.
    def import_members(tx: Transaction, _: object) -> MemberImport:
        return MemberImport(tx, directory, announce, members, lots)

    def import_instruments(tx: Transaction, _: object) -> InstrumentImport:
        return InstrumentImport(tx, directory, announce, futures, market)

    def import_risk(tx: Transaction, _: object, confirmation: Confirmation) -> RiskParameterImport:
        return RiskParameterImport(tx, directory, announce, futures, market, confirmation)

    def import_rates(tx: Transaction, request: ImportFxRatesRequest, confirmation: Confirmation) -> FxRateImport:
        table = RateTable(request.quoted_in, request.only_in_use)
        return FxRateImport(tx, directory, announce, currencies, lots, confirmation, table)

    register_import(service, ImportMembersRequest, import_members, reach=everyone)
    register_import(service, ImportInstrumentsRequest, import_instruments, reach=everyone)
    service.prepared_write(ImportRiskParametersRequest, confirmable_import(runtime, import_risk))
    service.prepared_write(ImportFxRatesRequest, confirmable_import(runtime, import_rates))

    # The seeder knows a first start by its empty log, so it comes before any that emits an event.
    service.starters += [
        seeder.seed_at_first_start,
        partial(logins.create_first_operator, password=runtime.settings.operator_password),
        month_ends.plan,
        RecordUpgrades(directory, announce, venue.country).run,
    ]
