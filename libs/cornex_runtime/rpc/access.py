"""Who is calling, and whether they may. The rule for each RPC is an option in its proto; without one, nobody may."""

import math
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from cornex.api.common.v1.options_pb2 import Role
from cornex.catalogue import Rpc
from cornex_core.refusal import (
    denied,
    exhausted,
    unauthenticated,
    unavailable,
)
from cornex_runtime.identity.caller import Caller
from cornex_runtime.identity.tokens import RECOVERY, VISITOR, Claims, Tokens
from cornex_runtime.rpc.known_logins import KnownLogins
from cornex_runtime.settings import Limits


def _role_name(role: Role.ValueType) -> str:
    return Role.Name(role).removeprefix("ROLE_").lower()


class Guard:
    def __init__(
        self, tokens: Tokens, logins: KnownLogins, limits: Limits, refresh_directory: Callable[[], Awaitable[None]]
    ) -> None:
        self._tokens = tokens
        self._logins = logins
        self._limits = limits
        self._refresh_directory = refresh_directory
        self._allowances: dict[str, tuple[float, float]] = {}
        self._open_streams: Counter[str] = Counter()

    async def admit(self, rpc: Rpc, authorization: str, connection: str = "") -> Caller:
        if rpc.access.without_token:
            return Caller(connection=connection)
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise unauthenticated("NO_TOKEN")
        claims = self._tokens.read(token)
        if not claims.internal and claims.subject != VISITOR:
            caller = self._known_login(claims) or await self._new_login(claims)
        else:
            caller = Caller(claims.subject, claims=claims)
        self.check(rpc, caller)
        if not claims.internal:
            self.count_call(caller)
        return caller

    def _known_login(self, claims: Claims) -> Caller | None:
        login = self._logins.by_name.get(claims.subject)
        if login and login.generation >= claims.generation:
            return Caller(login.login, login.role, login.member, claims)
        return None

    async def _new_login(self, claims: Claims) -> Caller:
        await self._refresh_directory()
        if caller := self._known_login(claims):
            return caller
        raise unavailable("REGISTRY_UNAVAILABLE.new_login", login=claims.subject)

    def check(self, rpc: Rpc, caller: Caller) -> None:
        """A stream repeats this for each message, so that expiry and revocation reach it too."""
        claims, access = caller.claims, rpc.access
        assert claims
        if time.time() >= claims.expires_at:
            raise unauthenticated("TOKEN_EXPIRED")
        if claims.subject == VISITOR:
            if rpc.is_write or not access.any_role:
                raise denied("WRONG_ROLE.visitor", rpc=rpc.name)
            return
        if claims.subject == RECOVERY and rpc.name != "RecoverOperator":
            raise unauthenticated("TOKEN_INVALID")
        if not claims.internal and self._logins.by_name[caller.login].generation != claims.generation:
            raise unauthenticated("TOKEN_REVOKED", login=caller.login)
        if not (access.internal if claims.internal else access.any_role or caller.role in access.roles):
            roles, role = tuple(map(_role_name, access.roles)), _role_name(caller.role)
            raise denied(
                "WRONG_ROLE.needs" if roles else "WRONG_ROLE.closed",
                rpc=rpc.name,
                roles=roles,
                login=caller.login,
                role=role,
            )

    def count_call(self, caller: Caller) -> None:
        """A token bucket that holds one second of calls."""
        rate, now = self._limits.calls_per_second, time.monotonic()
        left, counted_at = self._allowances.get(caller.login, (rate, now))
        left = min(rate, left + (now - counted_at) * rate)
        if left < 1:
            retry_seconds = Decimal(math.ceil(100 * (1 - left) / rate)) / 100
            raise exhausted("RATE_LIMITED", login=caller.login, calls_per_second=rate, retry_seconds=retry_seconds)
        self._allowances[caller.login] = left - 1, now

    @contextmanager
    def stream(self, caller: Caller) -> Iterator[None]:
        if self._open_streams[caller.login] >= self._limits.streams_per_login:
            raise exhausted("TOO_MANY_STREAMS", login=caller.login, most=self._limits.streams_per_login)
        self._open_streams[caller.login] += 1
        try:
            yield
        finally:
            self._open_streams[caller.login] -= 1
