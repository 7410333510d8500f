"""Signed tokens, which each service verifies by itself. They expire in real time, whatever the exchange's clock."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import jwt
from pydantic import SecretStr

from cornex_core.refusal import Refusal, unauthenticated

# No login or service can have these names.
VISITOR = "(visitor)"
RECOVERY = "(recovery)"
_ALGORITHM = "HS256"
_CLAIMS = ["sub", "gen", "exp", "int", "ren"]
_SERVICE_TOKEN_SECONDS = 600


@dataclass(frozen=True)
class Claims:
    """What a token says.

    `subject` is a login, or a service's name if `internal`. Renewals may last until `renewable_until`.
    `device` names the device that signed in.
    """

    subject: str
    generation: int
    expires_at: float
    internal: bool = False
    renewable_until: float = 0
    device: str = ""


class SigningSettings(Protocol):
    @property
    def signing_keys(self) -> Sequence[SecretStr]: ...


class Tokens:
    """The first key signs. Any of the keys verifies, so that one can be retired."""

    def __init__(self, settings: SigningSettings) -> None:
        self._keys = [key.get_secret_value() for key in settings.signing_keys]
        self._service_tokens: dict[str, tuple[str, float]] = {}
        self.read = lru_cache(4096)(self._read)

    def sign(self, claims: Claims) -> str:
        payload = {"sub": claims.subject, "gen": claims.generation, "exp": claims.expires_at, "int": claims.internal}
        return jwt.encode(payload | {"ren": claims.renewable_until, "dev": claims.device}, self._keys[0], _ALGORITHM)

    def for_service(self, name: str) -> str:
        token, renew_at = self._service_tokens.get(name, ("", 0.0))
        if (now := time.time()) >= renew_at:
            token = self.sign(Claims(name, 0, now + _SERVICE_TOKEN_SECONDS, internal=True))
            self._service_tokens[name] = token, now + _SERVICE_TOKEN_SECONDS / 2
        return token

    def read_if_signed(self, token: str) -> Claims | None:
        """For a caller that is sorted, and not refused, by its token. The token may have expired or been revoked."""
        try:
            return self.read(token) if token else None
        except Refusal:
            return None

    def _read(self, token: str) -> Claims:
        """Checks the signature only: the result is cached, so expiry is checked at each use."""
        for key in self._keys:
            try:
                payload = jwt.decode(token, key, [_ALGORITHM], options={"verify_exp": False, "require": _CLAIMS})
            except jwt.InvalidTokenError:
                continue
            device = payload.get("dev", "")
            return Claims(payload["sub"], payload["gen"], payload["exp"], payload["int"], payload["ren"], device)
        raise unauthenticated("TOKEN_INVALID")
