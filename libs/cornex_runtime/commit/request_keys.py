"""What a write is known by when it is sent again: its login, its request id, and a digest of its content."""

import hmac
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from cornex_core.refusal import invalid
from cornex_core.text import check_text

MAX_ID_CHARACTERS = 128
_SEQUENCED = re.compile(r"(.+#)([1-9][0-9]{0,17})")


class RequestKey(NamedTuple):
    """`number` is 0 for an id outside any sequence. The first digest is stored; any of them may have been.

    The `party` is charged for storing an answer that changed nothing.
    """

    request_id: str
    login: str
    client: str
    number: int
    digests: tuple[bytes, ...]
    party: str

    @property
    def row_key(self) -> tuple[str, str, int]:
        return self.login, self.client, self.number


class RequestKeys:
    def __init__(self, secrets: Sequence[str]) -> None:
        self._keyed = [_hasher(secret) for secret in secrets]
        self._plain = _hasher("")

    def of(self, login: str, request: Any, party: str = "") -> RequestKey:
        request_id = check_text(request.request_id, "request id", MAX_ID_CHARACTERS)
        if not request_id:
            raise invalid("NO_REQUEST_ID")
        name, has_secret = _name_and_secrecy(request.__class__)
        content = name + request.SerializeToString(deterministic=True)
        # A plain hash of a request with a password in it would be a weak hash of the password.
        digests = tuple(digest(content) for digest in self._keyed) if has_secret else (self._plain(content),)
        if sequenced := _SEQUENCED.fullmatch(request_id):
            return RequestKey(request_id, login, sequenced[1], int(sequenced[2]), digests, party)
        return RequestKey(request_id, login, request_id, 0, digests, party)


def _hasher(secret: str) -> Callable[[bytes], bytes]:
    """`hmac.digest` would set the key up each time, and let another thread run meanwhile."""
    keyed = hmac.new(secret.encode(), digestmod="sha256")

    def digest(content: bytes) -> bytes:
        hashed = keyed.copy()
        hashed.update(content)
        return hashed.digest()

    return digest


@cache
def _name_and_secrecy(kind: Any) -> tuple[bytes, bool]:
    descriptor = kind.DESCRIPTOR
    return descriptor.full_name.encode(), any(field.GetOptions().debug_redact for field in descriptor.fields)
