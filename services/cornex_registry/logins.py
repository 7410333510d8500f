"""Logins, passwords and sign-in."""

import asyncio
import math
import secrets
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TypeVar

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

from cornex.api.common.v1.options_pb2 import ROLE_OPERATOR, ROLE_TRADER, ROLE_VIEWER, Role
from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import LoginChanged
from cornex_core.exact import check_count
from cornex_core.refusal import Refusal, check_free, unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code
from cornex_registry.announcer import Announcer
from cornex_registry.store import passwords
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.writer import queue_full
from cornex_runtime.identity.tokens import VISITOR, Claims, unauthenticated
from cornex_runtime.runtime import Runtime

T = TypeVar("T")
FIRST_OPERATOR = "operator"
_MAX_WAITING_HASHES = 256
# OWASP's argon2id setting. The library's default takes 64 MiB a hash, which a burst of sign-ins would multiply.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def _hash(password: str) -> str:
    check_count(len(password), "password's length", 12, 128, "BAD_PASSWORD")
    return _hasher.hash(password)


def _wrong_password() -> Refusal:
    return unauthenticated("WRONG_PASSWORD", "The login or the password is wrong.")


class Logins:
    def __init__(self, runtime: Runtime, announce: Announcer) -> None:
        self._runtime = runtime
        self._directory = runtime.directory
        self._limits = runtime.settings.limits
        self._announce = announce
        self._hashing = ThreadPoolExecutor(2, "argon2")
        self._waiting_hashes = 0

    def create_first_operator(self, tx: Transaction) -> None:
        if self._directory.logins:
            return
        password = self._runtime.settings.operator_password
        if not password:
            raise invalid("NO_OPERATOR", f"set CORNEX_OPERATOR_PASSWORD to create the first login, {FIRST_OPERATOR}.")
        self._save(tx, api.Login(login=FIRST_OPERATOR, role=ROLE_OPERATOR), _hash(password.get_secret_value()))

    async def hash(self, password: str) -> str:
        return await self._off_the_loop(lambda: _hash(password))

    async def sign_in(self, name: str, password: str, renewable: bool) -> api.Token:
        login = await self.authenticate(name, password)
        return self._token(login, time.time() + self._limits.renewal_seconds if renewable else 0)

    def sign_in_visitor(self, key: str) -> api.Token:
        """Wrong keys lock nothing: a key is too long to guess, and a lock-out would close the public pages."""
        expected = self._runtime.settings.visitor_key
        if not expected or not secrets.compare_digest(key.encode(), expected.get_secret_value().encode()):
            raise unauthenticated("WRONG_VISITOR_KEY", "The key is not the registry's CORNEX_VISITOR_KEY.")
        return self._token(api.Login(login=VISITOR), 0)

    def renew(self, claims: Claims) -> api.Token:
        if claims.renewable_until <= time.time():
            raise against_rules("NOT_RENEWABLE", "Only a token that SignIn gave as renewable can be renewed.")
        login = self._directory.logins[claims.subject]
        if login.generation != claims.generation:
            raise unauthenticated("TOKEN_REVOKED", f"The login {login.login!r} has changed; sign in again.")
        return self._token(login, claims.renewable_until)

    def _token(self, login: api.Login, renewable_until: float) -> api.Token:
        now = time.time()
        expires_at = min(now + self._limits.token_seconds, renewable_until or math.inf)
        token = self._runtime.tokens.sign(Claims(login.login, login.generation, expires_at, False, renewable_until))
        return api.Token(token=token, expires_in_seconds=round(expires_at - now), login=login)

    def sign_out(self, tx: Transaction, name: str) -> api.Login:
        changed = api.Login()
        changed.CopyFrom(self._directory.logins[name])
        changed.generation += 1
        self._announce(tx, LoginChanged(login=changed))
        return changed

    async def authenticate(self, name: str, password: str) -> api.Login:
        rows = await self._runtime.reader.rows(passwords.select().where(passwords.c.login == name))

        def verify() -> bool:
            try:
                # An unknown login takes as long as a known one.
                return _hasher.verify(rows[0].argon2_hash if rows else self._decoy_hash, password)
            except VerifyMismatchError:
                return False

        correct = await self._off_the_loop(verify)
        if not rows:
            raise _wrong_password()
        return await self._runtime.writer.run(lambda tx: self._count_attempt(tx, name, rows[0].argon2_hash, correct))

    def _count_attempt(self, tx: Transaction, name: str, tried_hash: str, correct: bool) -> api.Login | Refusal:
        """Decided in the writer, so that guesses made in parallel cannot outrun the lock-out."""
        stored = tx.rows(passwords.select().where(passwords.c.login == name))[0]
        now = datetime.now(UTC)
        if stored.locked_until and now < stored.locked_until:
            return unauthenticated(
                "LOGIN_LOCKED",
                f"After {self._limits.failed_sign_ins} wrong passwords, {name} is locked until "
                f"{self._directory.schedule.text(stored.locked_until)}; the operator can unlock it.",
            )
        if not correct or stored.argon2_hash != tried_hash:
            failures = (stored.failures + 1) % self._limits.failed_sign_ins
            until = None if failures else now + timedelta(seconds=self._limits.lock_out_seconds)
            tx.put(passwords, login=name, argon2_hash=stored.argon2_hash, failures=failures, locked_until=until)
            return _wrong_password()
        if stored.failures:
            tx.put(passwords, login=name, argon2_hash=stored.argon2_hash, failures=0, locked_until=None)
        login = self._directory.logins[name]
        return unauthenticated("LOGIN_DISABLED", f"The login {name} is disabled.") if login.disabled else login

    def create(self, tx: Transaction, request: api.CreateLoginRequest, password_hash: str) -> api.Login:
        check_free("login", check_code(request.login, "login"), self._directory.logins)
        if not request.role or request.role not in Role.values():
            roles = "operator, makler, trader, viewer, delivery_operator, bank or service"
            raise invalid("BAD_ROLE", f"The role must be {roles}.")
        if (request.role in (ROLE_TRADER, ROLE_VIEWER)) != bool(request.member):
            raise invalid("BAD_ROLE", "A trader or a viewer belongs to a member, and no other role does.")
        if request.member:
            self._directory.member(request.member)
        return self._save(tx, api.Login(login=request.login, role=request.role, member=request.member), password_hash)

    def update(self, tx: Transaction, name: str, disabled: bool | None, password_hash: str, by: str) -> api.Login:
        if not (login := self._directory.logins.get(name)):
            raise unknown("login", name)
        if disabled and name == by:
            raise against_rules("OWN_LOGIN", f"{name} cannot disable itself; another operator can.")
        changed = api.Login()
        changed.CopyFrom(login)
        changed.disabled = login.disabled if disabled is None else disabled
        kept_hash = tx.rows(passwords.select().where(passwords.c.login == name))[0].argon2_hash
        return self._save(tx, changed, password_hash or kept_hash)

    def _save(self, tx: Transaction, login: api.Login, password_hash: str) -> api.Login:
        login.generation += 1
        tx.put(passwords, login=login.login, argon2_hash=password_hash, failures=0, locked_until=None)
        self._announce(tx, LoginChanged(login=login))
        return login

    @cached_property
    def _decoy_hash(self) -> str:
        return _hasher.hash(secrets.token_hex())

    async def _off_the_loop(self, work: Callable[[], T]) -> T:
        if self._waiting_hashes >= _MAX_WAITING_HASHES:
            raise queue_full(_MAX_WAITING_HASHES)
        self._waiting_hashes += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._hashing, work)
        finally:
            self._waiting_hashes -= 1
