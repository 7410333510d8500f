"""How a command finds its exchange and signs in."""

import os
import ssl
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import grpc
import typer

from cornex.credentials import DEFAULT_PATH, Credentials
from cornex_cli.output import Printer

if TYPE_CHECKING:
    from cornex import Client

_RETRY_SECONDS = 3


@dataclass(frozen=True)
class Connection:
    client: "Client"
    as_json: bool

    def printer(self) -> Printer | None:
        """None for JSON. It asks the exchange for its zone, so get it before a call that may end the session."""
        return None if self.as_json else Printer(ZoneInfo(self.client.registry.get_clock().time_zone))


def _connect(
    as_login: Annotated[str, typer.Option("--as", envvar="CORNEX_LOGIN", help="The login to act as.")] = "operator",
    credentials: Annotated[
        Path, typer.Option(envvar="CORNEX_CREDENTIALS", help="The file that `cornex up` wrote.")
    ] = DEFAULT_PATH,
    address: Annotated[
        str | None,
        typer.Option(
            envvar="CORNEX_ADDRESS",
            help="HOST:PORT of another exchange. The password is CORNEX_PASSWORD, or is asked for.",
        ),
    ] = None,
    tls: Annotated[bool, typer.Option("--tls", envvar="CORNEX_USE_TLS", help="Connect with TLS.")] = False,
    authority: Annotated[
        Path | None,
        typer.Option(
            envvar="CORNEX_AUTHORITY", exists=True, dir_okay=False, help="Use TLS, and trust this PEM certificate."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> Connection:
    from cornex import Client  # Slow to import, and `cornex serve` needs none.

    password, nats_url = os.environ.get("CORNEX_PASSWORD"), os.environ.get("CORNEX_NATS_URL")
    hint = ""
    if not address:
        found = Credentials.read(credentials)
        address, nats_url = found.address, found.nats_url
        password = password or found.passwords.get(as_login)
        hint = f" The credentials file has {', '.join(found.passwords)}."
    if not password and not sys.stdin.isatty():
        raise ValueError(f"No password is known for the login {as_login!r}; set CORNEX_PASSWORD.{hint}")
    password = password or typer.prompt(f"Password for {as_login}", hide_input=True, err=True)
    secure = _tls_options(authority, nats_url) if tls or authority else {}
    client = Client(address, as_login, password, retry_seconds=_RETRY_SECONDS, nats_url=nats_url, **secure)
    return Connection(client, as_json)


def _tls_options(authority: Path | None, nats_url: str | None) -> dict[str, Any]:
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError:
        raise ValueError(f"{authority} is not a PEM certificate.") from None
    credentials = grpc.ssl_channel_credentials(authority.read_bytes() if authority else None)
    return {"tls": credentials, "nats_tls": context if (nats_url or "").startswith("tls:") else None}


def connected(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the connection options, in place of its first parameter."""
    shared = signature(_connect).parameters
    own = list(signature(command).parameters.values())[1:]

    @wraps(command)
    def run(**arguments: Any) -> None:
        connection = _connect(**{name: arguments.pop(name) for name in shared})
        with connection.client:
            command(connection, **arguments)

    return with_parameters(run, [*own, *shared.values()])


def connected_on_demand(command: Callable[..., None]) -> Callable[..., None]:
    """For a command that may need no exchange. Its first parameters are a function that connects, and --json."""
    shared = signature(_connect).parameters
    own = list(signature(command).parameters.values())[2:]

    @wraps(command)
    def run(**arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in shared}
        command(lambda: _connect(**options), options["as_json"], **arguments)

    return with_parameters(run, [*own, *shared.values()])


def with_parameters(function: Any, parameters: list[Parameter]) -> Callable[..., None]:
    """Typer makes its options from a function's signature and annotations."""
    parameters = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    function.__signature__ = signature(lambda: None).replace(parameters=parameters)
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    typed: Callable[..., None] = function
    return typed
