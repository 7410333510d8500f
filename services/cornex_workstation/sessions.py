"""A browser's session, kept whole in an encrypted cookie. It holds a token, and never the password."""

import base64
import hashlib
import json
import secrets
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Self

from aiohttp import web
from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from pydantic import SecretStr

from cornex import models

# The prefix makes a browser refuse a cookie that another host of the domain, or a plain HTTP page, tries to plant.
SESSION_COOKIE = "__Host-cornex"
LANGUAGE_COOKIE = "__Host-cornex-language"


@dataclass(frozen=True)
class BrowserSession:
    """Before sign-in it has only `csrf`."""

    csrf: str = field(default_factory=secrets.token_urlsafe)
    token: str = field(default="", repr=False)
    login: str = ""
    role: str = ""
    member: str = ""
    member_name: str = ""
    renew_at: float = 0

    def with_token(self, token: models.Token) -> Self:
        login, renew_at = token.login, time.time() + token.expires_in_seconds / 3
        return replace(
            self, token=token.token, login=login.login, role=login.role, member=login.member, renew_at=renew_at
        )

    @property
    def needs_renewal(self) -> bool:
        return bool(self.token) and time.time() >= self.renew_at


def set_cookie(response: web.StreamResponse, name: str, value: str, max_age: int | None = None) -> None:
    response.set_cookie(name, value, max_age=max_age, path="/", secure=True, httponly=True, samesite="Lax")


class Cookies:
    """The first key encrypts. Any of the keys decrypts, so that one can be retired."""

    def __init__(self, keys: Sequence[SecretStr]) -> None:
        digests = (hashlib.sha256(key.get_secret_value().encode()).digest() for key in keys)
        self._cipher = MultiFernet(Fernet(base64.urlsafe_b64encode(digest)) for digest in digests)

    def read(self, request: web.Request) -> BrowserSession | None:
        try:
            return BrowserSession(**json.loads(self._cipher.decrypt(request.cookies.get(SESSION_COOKIE, ""))))
        except (InvalidToken, ValueError, TypeError):
            return None

    def write(self, response: web.StreamResponse, session: BrowserSession) -> None:
        plain = json.dumps(asdict(session), ensure_ascii=False).encode()
        set_cookie(response, SESSION_COOKIE, self._cipher.encrypt(plain).decode())
