"""The parts that keep logins and sign them in, and what each is given."""

from datetime import timedelta

from cornex_reference.directory import Directory
from cornex_registry.domain.guesses import LockOut
from cornex_registry.logins.authenticator import Authenticator
from cornex_registry.logins.credentials import CredentialStore
from cornex_registry.logins.keeper import LoginKeeper
from cornex_registry.logins.rpc import LoginRpcs
from cornex_registry.logins.stored_guesses import StoredGuesses
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_logins(runtime: Runtime, service: Service, directory: Directory, announce: Announcer) -> LoginKeeper:
    limits, zone = runtime.settings.limits, runtime.settings.venue.time_zone
    lock_out = LockOut(limits.failed_sign_ins, timedelta(seconds=limits.lock_out_seconds), zone)
    store = CredentialStore(directory)
    guesses = StoredGuesses(lock_out, lambda command: runtime.writer.run(command, bounded=False))
    keeper = LoginKeeper(directory, announce, store, service.keep(DailyCounts))
    authenticator = Authenticator(store, guesses)
    service.read_models.append(store)
    service.starters.append(guesses.load)
    service.tasks += [guesses.serve, *(queue.serve for queue in authenticator.queues)]
    LoginRpcs(runtime, keeper, authenticator).register(service)
    return keeper
