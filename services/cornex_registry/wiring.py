"""The parts of the registry, and what each is given.

Every service acts on the registry's records, so each write reaches all of them before it is answered.
"""

from functools import partial

from cornex.api.registry.v1.events_pb2 import CalendarChanged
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
from cornex_registry.imports import rpc as import_rpc
from cornex_registry.imports.comparing import Keepers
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
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    venue = runtime.settings.venue
    reader, everyone, confirmable = runtime.reader, runtime.settings.services, ConfirmableWrites(runtime)
    announce, committed = Announcer(service), CommittedRecords(directory)
    service.read_models.append(committed)

    logins = wire_logins(runtime, service, directory, announce)
    members = MemberKeeper(directory, announce, venue, service.keep(DailyCounts))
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

    keepers = Keepers(directory, announce, members, futures, market, currencies, lots)
    import_rpc.register(service, runtime, keepers, committed)

    # The seeder knows a first start by its empty log, so it comes before any that emits an event.
    service.starters += [
        seeder.seed_at_first_start,
        partial(logins.create_first_operator, password=runtime.settings.operator_password),
        month_ends.plan,
        RecordUpgrades(directory, announce, venue.country).run,
    ]
