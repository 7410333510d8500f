"""Gives a service its copy of the registry's data."""

from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_directory(runtime: Runtime, service: Service) -> Directory:
    """Call it once, first in `wire`: the copy must load, and take each event, before the service's own parts."""
    directory = Directory(runtime.settings.venue, runtime.settings.shards, runtime.logins)
    directory.wire(service)
    return directory
