"""The commands that create and change logins, and the count of each one's wrong passwords."""

from datetime import UTC, datetime
from typing import Any

from pydantic import SecretStr
from sqlalchemy import Row

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import LoginChanged
from cornex_core.refusal import Refusal, invalid, unknown
from cornex_reference.directory import Directory
from cornex_registry.domain.logins import LockOut, Login, Role, WrongGuesses, new_login, signed_out, updated
from cornex_registry.logins.messages import ROLES, login_record, read_login
from cornex_registry.logins.passwords import hash_of
from cornex_registry.records.announcer import Announcer
from cornex_registry.store import passwords
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction

FIRST_OPERATOR = "operator"


class LoginKeeper:
    """Creates and changes logins, and counts their wrong passwords.

    A command that sets a password is given its hash, which is made before the writer is asked.
    """

    def __init__(self, directory: Directory, announce: Announcer, lock_out: LockOut) -> None:
        self._directory = directory
        self._announce = announce
        self._lock_out = lock_out

    def find(self, name: str) -> Login:
        if name not in self._directory.logins:
            raise unknown("login", name)
        return read_login(self._directory.logins[name])

    def create_first_operator(self, tx: Transaction, password: SecretStr | None) -> None:
        if self._directory.logins:
            return
        if not password:
            raise invalid("NO_OPERATOR", login=FIRST_OPERATOR)
        self._save(tx, Login(FIRST_OPERATOR, Role.OPERATOR), hash_of(password.get_secret_value()))

    def create(self, tx: Transaction, command: Command[api.CreateLoginRequest], password_hash: str) -> api.Login:
        request = command.request
        login = new_login(request.login, ROLES.get(request.role), request.member, self._directory.logins)
        if login.member:
            self._directory.member(login.member)
        return self._save(tx, login, password_hash)

    def update(self, tx: Transaction, command: Command[api.UpdateLoginRequest], password_hash: str | None) -> api.Login:
        request = command.request
        disabled = request.disabled if request.HasField("disabled") else None
        login = updated(self.find(request.login), disabled, by=command.actor.login)
        return self._save(tx, login, password_hash or _password_row(tx, login.name).argon2_hash)

    def change_password(
        self, tx: Transaction, command: Command[api.ChangePasswordRequest], password_hash: str
    ) -> api.Login:
        return self._save(tx, signed_out(self.find(command.actor.login)), password_hash)

    def sign_out(self, tx: Transaction, command: Command[api.SignOutRequest]) -> api.Login:
        return self._publish(tx, signed_out(self.find(command.actor.login)))

    def count_attempt(self, tx: Transaction, name: str, matched_hash: str | None) -> Login | Refusal:
        """Decided in the writer, so that guesses made in parallel cannot outrun the lock-out.

        `matched_hash` is the hash that the password was found to fit, which may have been replaced since.
        A lock-out lasts in real time, whatever the exchange's clock.
        """
        login, row = self.find(name), _password_row(tx, name)
        before = WrongGuesses(row.failures, row.locked_until)
        guesses, refusal = self._lock_out.judge(login, before, matched_hash == row.argon2_hash, datetime.now(UTC))
        if guesses != before:
            _save_password(tx, name, row.argon2_hash, guesses)
        return refusal or login

    def _save(self, tx: Transaction, login: Login, password_hash: str) -> api.Login:
        """That also unlocks the login."""
        _save_password(tx, login.name, password_hash, WrongGuesses())
        return self._publish(tx, login)

    def _publish(self, tx: Transaction, login: Login) -> api.Login:
        record = login_record(login)
        self._announce(tx, LoginChanged(login=record))
        return record


def _password_row(tx: Transaction, name: str) -> Row[Any]:
    return tx.rows(passwords.select().where(passwords.c.login == name))[0]


def _save_password(tx: Transaction, name: str, password_hash: str, guesses: WrongGuesses) -> None:
    tx.put(
        passwords, login=name, argon2_hash=password_hash, failures=guesses.in_a_row, locked_until=guesses.locked_until
    )
