from cornex_registry.announcer import Announcer
from cornex_registry.calendar_keeper import SEED_TIMER, CalendarKeeper
from cornex_registry.logins import Logins
from cornex_registry.records import Records
from cornex_registry.rpc import RegistryRpcs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    announce = Announcer(service)
    logins = Logins(runtime, announce)
    calendar = CalendarKeeper(runtime.directory, announce, runtime.settings.venue.country)
    service.starters += [calendar.seed_at_first_start, logins.create_first_operator]
    service.timers[SEED_TIMER] = calendar.seed_next_year
    service.rpcs = RegistryRpcs(runtime, logins, Records(runtime.directory, announce), calendar)
