"""Bounds the requests that are being answered, so that no crowd keeps a member out."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from cornex import CornexError
from cornex_workstation.visit import Visit

_SIGN_INS_OF_A_BROWSER = 4


class Places:
    """A login has `most` places, and so have all visitors together.

    At the sign-in page a browser that has signed in before has its last login's own places. The other browsers share
    one set, of which neither one browser nor one address can take all.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self._taken: Counter[tuple[str, ...]] = Counter()

    @contextmanager
    def held_by(self, visit: Visit) -> Iterator[None]:
        limits = self._limits_of(visit)
        for holder, most in limits.items():
            if self._taken[holder] >= most:
                message = visit.language("{most} requests are being answered; try again in a moment.", most=most)
                raise CornexError("RESOURCE_EXHAUSTED", "RATE_LIMITED", message)
        self._taken.update(limits.keys())
        try:
            yield
        finally:
            for holder in limits:
                self._taken[holder] -= 1
                if not self._taken[holder]:
                    del self._taken[holder]

    def _limits_of(self, visit: Visit) -> dict[tuple[str, ...], int]:
        session, devices, request = visit.session, visit.devices, visit.request
        if session.login or request.path != "/sign-in":
            return {("login", session.login): self._most}
        if login := devices.last_login:
            return {("known", login): self._most, ("device", devices.tokens[login]): _SIGN_INS_OF_A_BROWSER}
        # A proxy adds the last entry. Whoever forges it only escapes the limit for one address.
        forwarded_for = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
        return {
            ("signing in",): self._most,
            ("address", request.remote or "", forwarded_for): max(self._most // 2, 1),
            **({("browser", session.csrf): _SIGN_INS_OF_A_BROWSER} if session.csrf else {}),
        }
