"""What signing in needs to know of each login, as stored and as a read model."""

from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Row

from cornex_reference.directory import Directory
from cornex_registry.domain.devices import DeviceTokens
from cornex_registry.domain.logins import Login
from cornex_registry.logins.messages import read_login
from cornex_registry.store import passwords
from cornex_runtime.commit.transaction import Transaction


@dataclass(frozen=True)
class Credentials:
    """A login with its secrets. `unlock_generation` is its generation when it was last unlocked."""

    login: Login
    password_hash: str = field(repr=False)
    devices: DeviceTokens = field(repr=False)
    unlock_generation: int


class CredentialStore:
    """Stores logins' secrets on the writer, and shows the committed ones to the event loop.

    A login and its password are published together, so an old password never buys a token of a new generation.
    """

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._unpublished: dict[str, Credentials] = {}
        self.committed: dict[str, Credentials] = {}

    def read(self, tx: Transaction, name: str) -> Credentials:
        return self._from_row(tx.rows(passwords.select().where(passwords.c.login == name))[0])

    def save(self, tx: Transaction, credentials: Credentials) -> None:
        tx.put(
            passwords,
            login=credentials.login.name,
            argon2_hash=credentials.password_hash,
            device_key=credentials.devices.key,
            password_generation=credentials.devices.password_generation,
            password_set_by=credentials.devices.password_set_by,
            unlock_generation=credentials.unlock_generation,
        )
        self._unpublished[credentials.login.name] = credentials

    def take_changes(self, tx: Transaction, whole: bool) -> dict[str, Credentials]:
        """No login is ever deleted, so even the whole is only added to what is held."""
        changed, self._unpublished = self._unpublished, {}
        return {row.login: self._from_row(row) for row in tx.rows(passwords.select())} if whole else changed

    def apply(self, changes: dict[str, Credentials], sequence: int) -> None:
        self.committed |= changes

    def _from_row(self, row: Row[Any]) -> Credentials:
        devices = DeviceTokens(row.device_key, row.password_generation, row.password_set_by)
        login = read_login(self._directory.logins[row.login])
        return Credentials(login, row.argon2_hash, devices, row.unlock_generation)
