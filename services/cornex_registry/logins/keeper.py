"""The commands that create and change logins."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from pydantic import SecretStr

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import LoginChanged
from cornex_core.refusal import invalid, unknown
from cornex_reference.directory import Directory
from cornex_registry.domain.devices import DeviceTokens
from cornex_registry.domain.logins import (
    Login,
    Role,
    check_may_change_password,
    check_may_sign_out,
    check_not_revoked,
    new_login,
    recovered,
    signed_out,
    updated,
)
from cornex_registry.logins.credentials import Credentials, CredentialStore
from cornex_registry.logins.messages import ROLES, login_record, read_login
from cornex_registry.logins.passwords import hash_of, new_device_name
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction

FIRST_OPERATOR = "operator"


class LoginKeeper:
    """Creates and changes logins. A command that sets a password is given its hash, which is made off the writer."""

    def __init__(
        self, directory: Directory, announce: Announcer, store: CredentialStore, counts: Kept[DailyCounts]
    ) -> None:
        self._directory = directory
        self._announce = announce
        self._store = store
        self._counts = counts

    def create_first_operator(self, tx: Transaction, password: SecretStr | None) -> None:
        if self._directory.logins:
            return
        if not password:
            raise invalid("NO_OPERATOR", login=FIRST_OPERATOR)
        self._save(tx, _first_credentials(Login(FIRST_OPERATOR, Role.OPERATOR), hash_of(password.get_secret_value())))

    def create(self, tx: Transaction, command: Command[api.CreateLoginRequest], password_hash: str) -> api.Login:
        request = command.request
        login = new_login(request.login, ROLES.get(request.role), request.member, self._directory.logins)
        if login.member:
            self._directory.member(login.member)
        return self._save(tx, _first_credentials(login, password_hash))

    def update(self, tx: Transaction, command: Command[api.UpdateLoginRequest], password_hash: str | None) -> api.Login:
        request = command.request
        disabled = request.disabled if request.HasField("disabled") else None
        before = self._find(tx, request.login)
        after = _unlocked(before, updated(before.login, disabled, by=command.actor.login))
        return self._save(tx, _with_password(after, password_hash) if password_hash else after)

    def change_password(
        self, tx: Transaction, command: Command[api.ChangePasswordRequest], password_hash: str
    ) -> api.Login:
        """The login may have been reset or disabled while the old password was being checked."""
        claims, before = command.actor.claims, self._find(tx, command.actor.login)
        assert claims
        check_not_revoked(before.login, claims.generation)
        self._count(tx, "password change", before.login, check_may_change_password)
        return self._save(tx, _with_password(_unlocked(before, signed_out(before.login)), password_hash, claims.device))

    def sign_out(self, tx: Transaction, command: Command[api.SignOutRequest]) -> api.Login:
        """Of many sign-outs that are sent at once with one token, only the first makes an event."""
        claims, before = command.actor.claims, self._find(tx, command.actor.login)
        assert claims
        if claims.generation != before.login.generation:
            return login_record(before.login)
        self._count(tx, "sign-out", before.login, check_may_sign_out)
        return self._save(tx, replace(before, login=signed_out(before.login)))

    def recover(
        self, tx: Transaction, command: Command[api.RecoverOperatorRequest], password_hash: str
    ) -> api.RecoveredOperator:
        login = recovered(command.request.login, map(read_login, self._directory.logins.values()))
        after = _with_password(_unlocked(self._find(tx, login.name), login), password_hash)
        device_token = after.devices.issue(new_device_name(), datetime.now(UTC).date())
        return api.RecoveredOperator(login=self._save(tx, after, is_recovery=True), device_token=device_token)

    def _count(self, tx: Transaction, kind: str, login: Login, check: Callable[[Login, int], None]) -> None:
        counts, today = self._counts.state, self._directory.schedule.date_of(tx.now)
        check(login, counts.today(kind, login.name, today))
        counts.add(kind, login.name, today)

    def _find(self, tx: Transaction, name: str) -> Credentials:
        if name not in self._directory.logins:
            raise unknown("login", name)
        return self._store.read(tx, name)

    def _save(self, tx: Transaction, credentials: Credentials, is_recovery: bool = False) -> api.Login:
        self._store.save(tx, credentials)
        record = login_record(credentials.login)
        self._announce(tx, LoginChanged(login=record, recovered=is_recovery or None))
        return record


def _first_credentials(login: Login, password_hash: str) -> Credentials:
    return Credentials(login, password_hash, DeviceTokens(secrets.token_bytes(32), login.generation), login.generation)


def _unlocked(credentials: Credentials, login: Login) -> Credentials:
    return replace(credentials, login=login, unlock_generation=login.generation)


def _with_password(credentials: Credentials, password_hash: str, set_by_device: str = "") -> Credentials:
    devices = DeviceTokens(credentials.devices.key, credentials.login.generation, set_by_device)
    return replace(credentials, password_hash=password_hash, devices=devices)
