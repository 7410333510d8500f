"""The parts of the registry, and what each is given.

Every service acts on the registry's records, so each write reaches all of them before it is answered.
"""

from datetime import timedelta
from functools import partial

from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_reference.wiring import wire_directory
from cornex_registry.calendars.keeper import CalendarKeeper
from cornex_registry.calendars.month_ends import MONTH_TIMER, MonthEnds
from cornex_registry.calendars.rpc import serve_calendars
from cornex_registry.calendars.seeding import SEED_TIMER, CalendarSeeder
from cornex_registry.clock.rpc import ClockRpcs
from cornex_registry.commodity_market.keeper import CommodityMarketKeeper
from cornex_registry.commodity_market.rpc import serve_commodity_market
from cornex_registry.currencies.keeper import RATE_TIMER, CurrencyKeeper
from cornex_registry.currencies.rpc import serve_currencies
from cornex_registry.domain.logins import LockOut
from cornex_registry.futures.cycles import ROLL_TIMER, CycleKeeper
from cornex_registry.futures.keeper import FutureKeeper
from cornex_registry.futures.rpc import serve_futures
from cornex_registry.imports.rpc import ImportRpcs
from cornex_registry.logins.keeper import LoginKeeper
from cornex_registry.logins.rpc import LoginRpcs
from cornex_registry.lot_market.keeper import LotMarketKeeper
from cornex_registry.lot_market.rpc import serve_lot_market, serve_signature_keys
from cornex_registry.lot_market.signature_keys import SignatureKeyKeeper
from cornex_registry.members.keeper import MemberKeeper
from cornex_registry.members.rpc import serve_members
from cornex_registry.records.announcer import Announcer
from cornex_registry.records.committed import CommittedRecords
from cornex_registry.specification.keeper import SpecificationKeeper
from cornex_registry.specification.rpc import serve_specification
from cornex_registry.upgrades.stored_records import RecordUpgrades
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    venue, limits = runtime.settings.venue, runtime.settings.limits
    announce, committed = Announcer(service), CommittedRecords(directory)
    service.read_models.append(committed)

    lock_out = LockOut(limits.failed_sign_ins, timedelta(seconds=limits.lock_out_seconds), venue.time_zone)
    logins, members = LoginKeeper(directory, announce, lock_out), MemberKeeper(directory, announce, venue)
    LoginRpcs(runtime, logins).serve(service)
    serve_members(runtime, service, members)

    seeder, month_ends = CalendarSeeder(directory, announce, venue), MonthEnds(directory)
    service.timers[SEED_TIMER] = seeder.seed_next_year
    service.timers[MONTH_TIMER] = month_ends.end
    serve_calendars(runtime, service, CalendarKeeper(directory, announce, venue.break_days), committed)
    ClockRpcs(runtime, directory).serve(service)

    serve_specification(runtime, service, SpecificationKeeper(directory, announce, venue.specification_business_days))
    market = CommodityMarketKeeper(directory, announce)
    serve_commodity_market(runtime, service, market, committed)

    futures = FutureKeeper(directory, announce)
    cycles = CycleKeeper(directory, futures)
    service.timers[ROLL_TIMER] = cycles.month_expired
    service.on(CalendarChanged, cycles.calendar_changed)
    serve_futures(runtime, service, futures, cycles)

    currencies = CurrencyKeeper(directory, announce)
    service.timers[RATE_TIMER] = currencies.day_began
    serve_currencies(runtime, service, directory, currencies)

    lots = LotMarketKeeper(directory, announce)
    serve_lot_market(runtime, service, lots, committed)
    serve_signature_keys(runtime, service, SignatureKeyKeeper(directory, announce), committed)

    imports = ImportRpcs(runtime, service, directory, announce)
    imports.serve_members(members, lots)
    imports.serve_instruments(futures, market)
    imports.serve_risk_parameters(futures, market)
    imports.serve_rates(currencies, lots)

    # The seeder knows a first start by its empty log, so it comes first.
    service.starters += [
        seeder.seed_at_first_start,
        partial(logins.create_first_operator, password=runtime.settings.operator_password),
        month_ends.plan,
        RecordUpgrades(directory, announce, venue.country).run,
    ]
