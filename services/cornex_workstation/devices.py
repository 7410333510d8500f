"""The device tokens of a browser, kept in a cookie that outlasts its sessions."""

import hashlib
import hmac
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from aiohttp import web
from pydantic import SecretStr

from cornex_workstation.sessions import set_cookie

DEVICES_COOKIE = "__Host-cornex-devices"
MOST_LOGINS = 5
# The longest that a browser keeps a cookie.
_KEPT_SECONDS = 400 * 24 * 3600
_ENTRY = re.compile(r"([0-9a-f]{16}):([\w.-]{1,200})", re.ASCII)


def _digest(login: str) -> str:
    """The cookie does not show who has used the browser."""
    return hashlib.sha256(login.encode(errors="replace")).hexdigest()[:16]


@dataclass(frozen=True)
class BrowserDevices:
    """A device token for the digest of each login, the latest first. If `is_known`, the workstation wrote them."""

    tokens: dict[str, str] = field(default_factory=dict, repr=False)
    is_known: bool = False

    @property
    def last_login(self) -> str:
        """Its digest, for a known browser."""
        return next(iter(self.tokens), "") if self.is_known else ""

    def token_for(self, login: str) -> str | None:
        return self.tokens.get(_digest(login))

    def signed_in(self, login: str, token: str) -> "BrowserDevices":
        latest = {_digest(login): token}
        return BrowserDevices(dict(islice((latest | self.tokens | latest).items(), MOST_LOGINS)), is_known=True)


class DeviceCookies:
    """The cookie is sealed, not encrypted, so that its tokens still reach the registry after a change of keys."""

    def __init__(self, keys: Sequence[SecretStr]) -> None:
        self._keys = [hmac.digest(key.get_secret_value().encode(), b"cornex devices", "sha256") for key in keys]

    def read(self, request: web.Request) -> BrowserDevices:
        if not (cookie := request.cookies.get(DEVICES_COOKIE, "")).isascii():
            return BrowserDevices()
        seal, _, entries = cookie.partition("|")
        found = filter(None, map(_ENTRY.fullmatch, entries.split("|")[:MOST_LOGINS]))
        is_known = any(hmac.compare_digest(seal, _seal(key, entries)) for key in self._keys)
        return BrowserDevices({each[1]: each[2] for each in found}, is_known)

    def write(self, response: web.StreamResponse, devices: BrowserDevices) -> None:
        entries = "|".join(f"{login}:{token}" for login, token in devices.tokens.items())
        set_cookie(response, DEVICES_COOKIE, f"{_seal(self._keys[0], entries)}|{entries}", _KEPT_SECONDS)


def _seal(key: bytes, entries: str) -> str:
    return hmac.digest(key, entries.encode(), "sha256").hex()[:32]
