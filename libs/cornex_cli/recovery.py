"""Gives an operator's login back to whoever holds the exchange's signing key."""

import json
import os
import secrets
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import grpc
from pydantic import BaseModel, Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from cornex.api.registry.v1.registry_pb2 import RecoveredOperator, RecoverOperatorRequest
from cornex.catalogue import rpc_of
from cornex.credentials import DEFAULT_PATH, Credentials
from cornex.devices import device_file_of, save_device_token
from cornex.errors import from_rpc_error
from cornex.recovery import recovery_digest
from cornex.session import channel_options
from cornex.whole_files import write_whole
from cornex_cli.connection import refuse_plaintext, tls_options, typed_passwords_at
from cornex_cli.passwords import ask_for_new
from cornex_runtime.identity.tokens import RECOVERY, Claims, Tokens
from cornex_runtime.settings import Settings, SigningKey, read

_RECOVER = rpc_of("registry", "RecoverOperator")
# It allows for a clock that differs from the registry's.
_TOKEN_SECONDS = 120
_TIMEOUT_SECONDS = 30
_TRIES = 5
_ANY_HOST = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


class _OwnTls(BaseModel):
    authority: Path | None = None
    server_name: str


class _Deployment(BaseSettings):
    """The part of the registry's settings that a recovery needs. They are set in the registry's container."""

    model_config = SettingsConfigDict(env_prefix="CORNEX_", env_nested_delimiter="__", hide_input_in_errors=True)

    signing_keys: list[SigningKey] = Field(min_length=1)
    listen: str = Settings.model_fields["listen"].default
    tls: _OwnTls | None = None


@dataclass(frozen=True)
class Target:
    """A running exchange, and the keys that it signs with. `folder` is the data folder of `cornex up`."""

    address: str
    signing_keys: list[SecretStr]
    tls: grpc.ChannelCredentials | None = None
    server_name: str = ""
    folder: Path | None = None


def find_target(data: Path | None, address: str | None, tls: bool, authority: Path | None, plain: bool) -> Target:
    """The exchange of a data folder, of an address, or of the registry in whose container the command runs."""
    if data and address:
        raise ValueError(f"--data names one exchange, and the address another, {address}; drop one of them.")
    has_keys = "CORNEX_SIGNING_KEYS" in os.environ
    if data or not (has_keys or address):
        return _in_folder((data or DEFAULT_PATH.parent).resolve())
    if not has_keys:
        raise ValueError(f"Set CORNEX_SIGNING_KEYS to the keys of the exchange at {address}, as a JSON list.")
    deployment = read(_Deployment)
    if address:
        secure = tls_options(authority, None)["tls"] if tls or authority else None
        if not (secure or plain):
            refuse_plaintext([address], None)
        return Target(address, deployment.signing_keys, secure)
    host, _, port = deployment.listen.rpartition(":")
    own = f"{_ANY_HOST.get(host, host)}:{port}"
    if not deployment.tls:
        return Target(own, deployment.signing_keys)
    return Target(
        own, deployment.signing_keys, tls_options(deployment.tls.authority, None)["tls"], deployment.tls.server_name
    )


def _in_folder(folder: Path) -> Target:
    try:
        key = SecretStr(json.loads((folder / "exchange.json").read_text())["signing_key"])
    except OSError as error:
        cure = "Give the folder of `cornex up` with --data, or set CORNEX_SIGNING_KEYS."
        raise ValueError(f"Cannot read the signing key in {error.filename}: {error.strerror}. {cure}") from None
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / 'exchange.json'} is damaged.") from None
    return Target(Credentials.read(folder / DEFAULT_PATH.name).address, [key], folder=folder)


def recover_operator(target: Target, login: str) -> None:
    password = ask_for_new()
    answer = _send(target, RecoverOperatorRequest(request_id=secrets.token_hex(16), login=login, password=password))
    print(f"{login} is enabled and unlocked, and has the new password. Its earlier sessions have ended.")
    exchanges = [target.address]
    if target.folder:
        credentials = target.folder / DEFAULT_PATH.name
        exchanges += [str(credentials), typed_passwords_at(credentials)]
        if _replace_password(target.folder, login, password):
            print(f"{credentials} has the new password.")
    for exchange in exchanges:
        save_device_token(device_file_of(exchange, login), answer.device_token)


def _send(target: Target, request: RecoverOperatorRequest) -> RecoveredOperator:
    options: list[tuple[str, int | str]] = [*channel_options(target.address)]
    if target.server_name:
        options.append(("grpc.ssl_target_name_override", target.server_name))
    tls, address = target.tls, target.address
    with grpc.secure_channel(address, tls, options) if tls else grpc.insecure_channel(address, options) as channel:
        tries_left = _TRIES
        while True:
            claims = Claims(RECOVERY, 0, time.time() + _TOKEN_SECONDS, internal=True, device=recovery_digest(request))
            token = Tokens(target).sign(claims)
            try:
                answer: RecoveredOperator = _RECOVER.stub(channel)(
                    request, metadata=[("authorization", f"Bearer {token}")], timeout=_TIMEOUT_SECONDS
                )
                return answer
            except grpc.RpcError as failure:
                error, tries_left = from_rpc_error(failure), tries_left - 1
            if error.reason == "TOKEN_INVALID":
                raise ValueError(f"The exchange at {address} does not know this signing key.")
            if error.code != "UNAVAILABLE" or not tries_left:
                raise error
            time.sleep(0.5)


def _replace_password(folder: Path, login: str, password: str) -> bool:
    """In the folder's files, if they have the login. `cornex up` makes the one from the other at each start."""
    identity_path, credentials_path = folder / "exchange.json", folder / DEFAULT_PATH.name
    identity, credentials = json.loads(identity_path.read_text()), Credentials.read(credentials_path)
    if login not in credentials.passwords:
        return False
    identity["passwords"][login] = password
    credentials = replace(credentials, passwords=credentials.passwords | {login: password})
    try:
        for path, content in ((identity_path, identity), (credentials_path, asdict(credentials))):
            write_whole(path, f"{json.dumps(content, indent=2)}\n".encode(), overwrite=True)
    except OSError as error:
        raise ValueError(f"Cannot write the new password to {error.filename}: {error.strerror}.") from None
    return True
