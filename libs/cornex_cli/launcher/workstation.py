"""The workstation of a local exchange, in the launcher's own process."""

from contextlib import suppress

from cornex_cli.launcher.ports import LOOPBACK, is_free
from cornex_runtime.settings import Settings, StartError, read
from cornex_workstation.server import Workstation
from cornex_workstation.settings import WorkstationSettings

USUAL_PORT = 7480


async def start_workstation(port: int | None, cookie_key: str, exchange: Settings) -> Workstation:
    """Port 0 is any free port. So is None, if the usual one is taken."""
    if port is None:
        with suppress(StartError):
            return await start_workstation(USUAL_PORT, cookie_key, exchange)
    if port and not is_free(port):
        raise StartError(f"Port {port} is in use. Stop what is using it, or choose another with --web-port.")
    settings = read(
        WorkstationSettings,
        workstation_listen=f"{LOOPBACK}:{port or 0}",
        workstation_exchange=exchange.listen,
        workstation_keys=[cookie_key],
        visitor_key=exchange.visitor_key,
        peers=exchange.peers,
        admin_listen="",  # One that the environment names is the services'.
    )
    workstation = Workstation(settings)
    await workstation.start()
    return workstation
