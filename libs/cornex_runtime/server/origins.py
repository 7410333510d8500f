"""Which connection a call came in on. A caller without a token is known by nothing else."""

import re
from typing import Any

from cornex_runtime.identity.tokens import Tokens

_ORIGIN = "cornex-origin"
_VOUCHED_BY = "cornex-origin-token"
_FORWARDED_FOR = "x-forwarded-for"
_ADDRESS = re.compile(r"[0-9A-Fa-f.:]{1,45}")


def origin_of(context: Any, metadata: dict[str, str], tokens: Tokens) -> str:
    """A standby or the gateway passes many callers' calls down one connection, and says whose each is."""
    voucher = tokens.read_if_signed(metadata.get(_VOUCHED_BY, ""))
    return metadata.get(_ORIGIN, "") if voucher and voucher.internal else str(context.peer())


def forwarded_for(metadata: dict[str, str]) -> str:
    """The caller's address as the nearest proxy gives it, if one does. A caller with no proxy can make it up."""
    last = metadata.get(_FORWARDED_FOR, "").rpartition(",")[2].strip()
    return last if _ADDRESS.fullmatch(last) else ""


def origin_headers(origin: str, metadata: dict[str, str], tokens: Tokens) -> list[tuple[str, str]]:
    headers = [(_ORIGIN, origin), (_VOUCHED_BY, tokens.for_service("forwarder"))]
    return [*headers, (_FORWARDED_FOR, address)] if (address := forwarded_for(metadata)) else headers
