"""Checks a password: who is trying it, whether they may, when their turn comes, and what a wrong one costs them.

A name that is no login's takes the same steps as a real one, against a decoy.
"""

import asyncio
import secrets
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import structlog

from cornex_registry.domain.devices import Device, DeviceTokens, Standing
from cornex_registry.domain.guesses import Guesser
from cornex_registry.domain.logins import Login, Role, check_enabled, wrong_password
from cornex_registry.logins.credentials import Credentials, CredentialStore
from cornex_registry.logins.hashing_queue import HashingQueue
from cornex_registry.logins.passwords import decoy_hash, hash_of, matches
from cornex_registry.logins.stored_guesses import StoredGuesses


class Attempt(NamedTuple):
    """One try at a password.

    `origin` and `forwarded_for` tell apart those who share a connection. They can be made up, so they only add sources.
    """

    login: str
    device: Device
    connection: str = ""
    origin: str = ""
    forwarded_for: str = ""

    @property
    def source(self) -> str:
        return f"origin {self.connection} {self.forwarded_for} {self.origin}"

    @property
    def sources(self) -> tuple[str, ...]:
        """Whom its turn is counted against. Devices take turns by login, and strangers in every way that is known."""
        if self.device.standing is not Standing.STRANGER:
            return f"{self.device.standing.value} {self.login}", f"name {self.login} {self.device.name}"
        address = self.connection.rpartition(":")[0]
        behind_proxy = [f"address {address} {self.forwarded_for}"] if self.forwarded_for else []
        return f"address {address}", *behind_proxy, f"connection {self.connection}", self.source, f"login {self.login}"


class Authenticator:
    """Devices and strangers have a queue and a thread each, so a device never waits behind a stranger."""

    def __init__(self, store: CredentialStore, guesses: StoredGuesses) -> None:
        self._store = store
        self._guesses = guesses
        self._devices, self._strangers = self.queues = HashingQueue("devices"), HashingQueue("strangers")
        self._decoy = Credentials(Login("", Role.VIEWER), decoy_hash(), DeviceTokens(secrets.token_bytes(32)), 0)

    def device_of(self, login: str, device_token: str) -> Device:
        return self._credentials_of(login).devices.read(device_token, datetime.now(UTC).date())

    async def authenticate(self, attempt: Attempt, password: str) -> Credentials:
        """Only a wrong password waits for the writer, to be stored."""
        self._guesses.counts.check_open(self._guesser(attempt), datetime.now(UTC))
        queue = self._strangers if attempt.device.standing is Standing.STRANGER else self._devices
        verdict = await queue.in_turn(attempt.sources, partial(self._judge, queue, attempt, password))
        if isinstance(verdict, asyncio.Event):
            await verdict.wait()
            raise wrong_password()
        queue.excuse(attempt.sources)
        check_enabled(verdict.login)
        return verdict

    async def hash_own_password(self, attempt: Attempt, password: str) -> str:
        """For a login that has just proved its old one."""
        return await self._devices.in_turn(attempt.sources, partial(self._devices.on_thread, hash_of, password))

    async def _judge(self, queue: HashingQueue, attempt: Attempt, password: str) -> Credentials | asyncio.Event:
        """The login's credentials, or for a wrong password the event of its being stored.

        The lock is checked again after each wait, so that guesses which are sent together cannot outrun it.
        """
        counts = self._guesses.counts
        counts.check_open(self._guesser(attempt), datetime.now(UTC))
        tried_hash = self._credentials_of(attempt.login).password_hash
        fits = await queue.on_thread(matches, tried_hash, password)
        credentials, guesser, now = self._credentials_of(attempt.login), self._guesser(attempt), datetime.now(UTC)
        counts.check_open(guesser, now)
        if fits and credentials.password_hash == tried_hash:
            self._guesses.store(counts.count_right(guesser, now))
            return credentials
        stored = self._guesses.store(counts.count_wrong(guesser, now))
        if guesser.is_real_login and counts.is_locked(guesser, now):
            structlog.get_logger(service="registry").warning(
                "login locked",
                login=attempt.login,
                standing=attempt.device.standing.value,
                connection=attempt.connection,
                forwarded_for=attempt.forwarded_for,
            )
        return stored

    def _credentials_of(self, login: str) -> Credentials:
        return self._store.committed.get(login, self._decoy)

    def _guesser(self, attempt: Attempt) -> Guesser:
        credentials = self._credentials_of(attempt.login)
        is_real = credentials is not self._decoy
        return Guesser(attempt.login, is_real, credentials.unlock_generation, attempt.device, attempt.source)
