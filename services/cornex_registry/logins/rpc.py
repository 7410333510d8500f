"""The part of RegistryService that is about logins and their tokens."""

import secrets
import time
from datetime import UTC, datetime
from functools import partial

import structlog

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.recovery import recovery_digest
from cornex_core.refusal import unauthenticated
from cornex_core.text import check_code, check_text
from cornex_registry.domain.devices import Device, Standing
from cornex_registry.domain.logins import MAX_PASSWORD_CHARACTERS, check_may_renew, check_password, token_expiry
from cornex_registry.logins.authenticator import Attempt, Authenticator
from cornex_registry.logins.hashing_queue import HashingQueue
from cornex_registry.logins.keeper import LoginKeeper
from cornex_registry.logins.messages import login_record
from cornex_registry.logins.passwords import hash_of, new_device_name
from cornex_registry.records.serving import page_of_records
from cornex_runtime.commit.command import Command
from cornex_runtime.identity.caller import Caller
from cornex_runtime.identity.tokens import RECOVERY, VISITOR, Claims
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write


class LoginRpcs:
    """Signs users in, issues and renews their tokens, and hashes passwords for the commands that set one."""

    def __init__(self, runtime: Runtime, logins: LoginKeeper, authenticator: Authenticator) -> None:
        self._runtime = runtime
        self._logins = logins
        self._authenticator = authenticator
        # For the passwords that operators set, which no flood of sign-ins may hold up.
        self._operators = HashingQueue("operators", is_paced=False)

    def register(self, service: Service) -> None:
        logins, everyone = self._logins, self._runtime.settings.services
        service.prepared_write(api.CreateLoginRequest, Write(logins.create, self._first_hash, everyone))
        service.prepared_write(api.UpdateLoginRequest, Write(logins.update, self._hash_if_given, everyone))
        service.prepared_write(api.ChangePasswordRequest, Write(logins.change_password, self._own_new_hash, everyone))
        recovery = Write(logins.recover, self._recovery_hash, everyone, after=_log_recovery)
        service.prepared_write(api.RecoverOperatorRequest, recovery)
        service.write(api.SignOutRequest, logins.sign_out, reach=everyone)
        service.call(api.SignInRequest, self.sign_in)
        service.call(api.SignInVisitorRequest, self.sign_in_visitor)
        service.call(api.RenewTokenRequest, self.renew_token)
        service.call(api.ListLoginsRequest, self.list_logins)
        service.tasks.append(self._operators.serve)

    async def sign_in(self, caller: Caller, request: api.SignInRequest) -> api.Token:
        device = self._authenticator.device_of(request.login, request.device_token)
        attempt = Attempt(request.login, device, caller.connection, request.origin, caller.forwarded_for)
        credentials = await self._authenticator.authenticate(attempt, request.password)
        renewable_until = time.time() + self._runtime.settings.limits.renewal_seconds if request.renewable else 0
        device_name = device.name or new_device_name()
        token = self._token(login_record(credentials.login), renewable_until, device_name)
        token.device_token = credentials.devices.issue(device_name, datetime.now(UTC).date())
        return token

    async def sign_in_visitor(self, _: Caller, request: api.SignInVisitorRequest) -> api.Token:
        """Wrong keys lock nothing: a key is too long to guess, and a lock-out would close the public pages."""
        expected = self._runtime.settings.visitor_key
        if not expected or not secrets.compare_digest(request.key.encode(), expected.get_secret_value().encode()):
            raise unauthenticated("WRONG_VISITOR_KEY")
        return self._token(api.Login(login=VISITOR), 0)

    async def renew_token(self, caller: Caller, _: api.RenewTokenRequest) -> api.Token:
        """The new token is of the old one's generation, so a sign-out that it overtakes still ends it."""
        claims = caller.claims
        assert claims
        check_may_renew(claims.renewable_until, time.time())
        login = api.Login(login=caller.login, role=caller.role, member=caller.member, generation=claims.generation)
        return self._token(login, claims.renewable_until, claims.device)

    async def list_logins(self, _: Caller, request: api.ListLoginsRequest) -> api.ListLoginsResponse:
        found, token = await page_of_records(self._runtime.reader, api.Login, request)
        return api.ListLoginsResponse(logins=found, next_page_token=token)

    async def _first_hash(self, command: Command[api.CreateLoginRequest]) -> str:
        return await self._hash_for(command.actor, command.request.password)

    async def _hash_if_given(self, command: Command[api.UpdateLoginRequest]) -> str | None:
        request = command.request
        return await self._hash_for(command.actor, request.password) if request.HasField("password") else None

    async def _recovery_hash(self, command: Command[api.RecoverOperatorRequest]) -> str:
        """A service's own token will not do, since those travel. The edge checks no text under an internal token."""
        claims = command.actor.claims
        if not claims or (claims.subject, claims.device) != (RECOVERY, recovery_digest(command.request)):
            raise unauthenticated("NOT_A_RECOVERY")
        check_code(command.request.login, "login")
        password = check_text(check_password(command.request.password), "password", MAX_PASSWORD_CHARACTERS, True)
        return await self._hash_for(command.actor, password)

    async def _hash_for(self, operator: Caller, password: str) -> str:
        queue = self._operators
        return await queue.in_turn([operator.login], partial(queue.on_thread, hash_of, check_password(password)))

    async def _own_new_hash(self, command: Command[api.ChangePasswordRequest]) -> str:
        """A wrong old password is a guess of the device that signed in."""
        caller, request, receipts = command.actor, command.request, self._runtime.receipts
        assert caller.claims
        check_password(request.new_password)
        attempt = Attempt(caller.login, Device(Standing.DEVICE, caller.claims.device))
        # On a retry the old password is wrong by now, so look for the first answer before checking it.
        key = receipts.key(caller.login, request)
        if await self._runtime.writer.run(lambda tx: receipts.find(tx, key, api.Login)) is None:
            await self._authenticator.authenticate(attempt, request.old_password)
        return await self._authenticator.hash_own_password(attempt, request.new_password)

    def _token(self, login: api.Login, renewable_until: float, device: str = "") -> api.Token:
        now = time.time()
        expires_at = token_expiry(now, self._runtime.settings.limits.token_seconds, renewable_until)
        claims = Claims(login.login, login.generation, expires_at, False, renewable_until, device)
        token = self._runtime.tokens.sign(claims)
        return api.Token(token=token, expires_in_seconds=round(expires_at - now), login=login)


async def _log_recovery(command: Command[api.RecoverOperatorRequest], _: object) -> None:
    structlog.get_logger(service="registry").warning("operator recovered", login=command.request.login)
