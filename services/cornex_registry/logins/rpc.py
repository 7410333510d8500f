"""The part of RegistryService that is about logins and their tokens."""

import secrets
import time

from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal import unauthenticated
from cornex_registry.domain.logins import Login, check_may_renew, check_not_revoked, token_expiry, wrong_password
from cornex_registry.logins.keeper import LoginKeeper
from cornex_registry.logins.messages import login_record
from cornex_registry.logins.passwords import PasswordHashing
from cornex_registry.records.serving import page_of_records
from cornex_registry.store import passwords
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.identity.tokens import VISITOR, Claims
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write


class LoginRpcs:
    """Signs users in, issues and renews their tokens, and hashes passwords for the commands that set one."""

    def __init__(self, runtime: Runtime, logins: LoginKeeper) -> None:
        self._runtime = runtime
        self._logins = logins
        self._hashing = PasswordHashing()

    def register(self, service: Service) -> None:
        logins, everyone = self._logins, self._runtime.settings.services
        service.prepared_write(api.CreateLoginRequest, Write(logins.create, self._first_hash, everyone))
        service.prepared_write(api.UpdateLoginRequest, Write(logins.update, self._hash_if_given, everyone))
        service.prepared_write(api.ChangePasswordRequest, Write(logins.change_password, self._own_new_hash, everyone))
        service.write(api.SignOutRequest, logins.sign_out, reach=everyone)
        service.call(api.SignInRequest, self.sign_in)
        service.call(api.SignInVisitorRequest, self.sign_in_visitor)
        service.call(api.RenewTokenRequest, self.renew_token)
        service.call(api.ListLoginsRequest, self.list_logins)

    async def sign_in(self, _: Caller, request: api.SignInRequest) -> api.Token:
        login = await self._authenticate(request.login, request.password)
        renewable_until = time.time() + self._runtime.settings.limits.renewal_seconds if request.renewable else 0
        return self._token(login_record(login), renewable_until)

    async def sign_in_visitor(self, _: Caller, request: api.SignInVisitorRequest) -> api.Token:
        """Wrong keys lock nothing: a key is too long to guess, and a lock-out would close the public pages."""
        expected = self._runtime.settings.visitor_key
        if not expected or not secrets.compare_digest(request.key.encode(), expected.get_secret_value().encode()):
            raise unauthenticated("WRONG_VISITOR_KEY")
        return self._token(api.Login(login=VISITOR), 0)

    async def renew_token(self, caller: Caller, _: api.RenewTokenRequest) -> api.Token:
        """The writer is asked, so that a renewal cannot overtake a sign-out."""
        claims = caller.claims
        assert claims
        check_may_renew(claims.renewable_until, time.time())
        login = await self._runtime.writer.run(lambda _: self._logins.find(claims.subject))
        check_not_revoked(login, claims.generation)
        return self._token(login_record(login), claims.renewable_until)

    async def list_logins(self, _: Caller, request: api.ListLoginsRequest) -> api.ListLoginsResponse:
        found, token = await page_of_records(self._runtime.reader, api.Login, request)
        return api.ListLoginsResponse(logins=found, next_page_token=token)

    async def _first_hash(self, command: Command[api.CreateLoginRequest]) -> str:
        return await self._hashing.hash(command.request.password)

    async def _hash_if_given(self, command: Command[api.UpdateLoginRequest]) -> str | None:
        return await self._hashing.hash(command.request.password) if command.request.HasField("password") else None

    async def _own_new_hash(self, command: Command[api.ChangePasswordRequest]) -> str:
        name, request, receipts = command.actor.login, command.request, self._runtime.receipts
        new_hash = await self._hashing.hash(request.new_password)
        # On a retry the old password is wrong by now, so look for the first answer before checking it.
        key = receipts.key(name, request)
        if await self._runtime.writer.run(lambda tx: receipts.find(tx, key, api.Login)) is None:
            await self._authenticate(name, request.old_password)
        return new_hash

    async def _authenticate(self, name: str, password: str) -> Login:
        rows = await self._runtime.reader.rows(passwords.select().where(passwords.c.login == name))
        stored_hash = rows[0].argon2_hash if rows else None
        matched_hash = stored_hash if await self._hashing.matches(stored_hash, password) else None
        if not rows:
            raise wrong_password()
        return await self._runtime.writer.run(lambda tx: self._logins.count_attempt(tx, name, matched_hash))

    def _token(self, login: api.Login, renewable_until: float) -> api.Token:
        now = time.time()
        expires_at = token_expiry(now, self._runtime.settings.limits.token_seconds, renewable_until)
        token = self._runtime.tokens.sign(Claims(login.login, login.generation, expires_at, False, renewable_until))
        return api.Token(token=token, expires_in_seconds=round(expires_at - now), login=login)
