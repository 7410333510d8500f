from cornex.api.registry.v1.events_pb2 import CalendarChanged
from cornex_registry.announcer import Announcer
from cornex_registry.calendar_keeper import SEED_TIMER, CalendarKeeper
from cornex_registry.commodity_market import CommodityMarket
from cornex_registry.commodity_rpc import CommodityRpcs
from cornex_registry.contracts import Contracts
from cornex_registry.currencies import RATE_TIMER, Currencies
from cornex_registry.cycles import ROLL_TIMER, Cycles
from cornex_registry.futures_rpc import FuturesRpcs
from cornex_registry.imports.base import Keepers
from cornex_registry.imports.rpc import ImportRpcs
from cornex_registry.logins import Logins
from cornex_registry.lot_market import LotMarket
from cornex_registry.lot_rpc import LotRpcs
from cornex_registry.members import Members
from cornex_registry.month_ends import MONTH_TIMER, MonthEnds
from cornex_registry.rpc import RegistryRpcs
from cornex_registry.signature_keys import SignatureKeys
from cornex_registry.specification import Specification
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory, venue = runtime.directory, runtime.settings.venue
    announce = Announcer(service)
    logins = Logins(runtime, announce)
    calendar = CalendarKeeper(directory, announce, venue)
    members = Members(directory, announce, venue)
    specification = Specification(directory, announce, venue.specification_business_days)
    contracts = Contracts(directory, announce)
    cycles = Cycles(directory, announce, contracts)
    commodities, lots = CommodityMarket(directory, announce), LotMarket(directory, announce)
    currencies = Currencies(directory, announce)
    month_ends = MonthEnds(directory)
    service.starters += [calendar.seed_at_first_start, logins.create_first_operator, month_ends.plan]
    service.starters += [calendar.add_days_off_in_lieu, contracts.give_missing_floors, currencies.date_stored_rates]
    service.timers |= {SEED_TIMER: calendar.seed_next_year, MONTH_TIMER: month_ends.end, ROLL_TIMER: cycles.roll}
    service.timers[RATE_TIMER] = currencies.day_began
    service.on(CalendarChanged, cycles.calendar_changed)
    service.rpcs.append(RegistryRpcs(runtime, logins, members, specification, calendar))
    service.rpcs.append(FuturesRpcs(runtime, contracts, cycles))
    service.rpcs.append(CommodityRpcs(runtime, commodities, currencies))
    service.rpcs.append(LotRpcs(runtime, lots, SignatureKeys(directory, announce)))
    service.rpcs.append(
        ImportRpcs(runtime, Keepers(directory, announce, members, contracts, commodities, currencies, lots))
    )
