"""Which connection a call came in on. A caller without a token is known by nothing else."""

from typing import Any

from cornex_core.refusal import Refusal
from cornex_runtime.identity.tokens import Tokens

_ORIGIN = "cornex-origin"
_VOUCHED_BY = "cornex-origin-token"


def origin_of(context: Any, metadata: dict[str, str], tokens: Tokens) -> str:
    """A standby or the gateway passes many callers' calls down one connection, and says whose each is."""
    try:
        if _VOUCHED_BY in metadata and tokens.read(metadata[_VOUCHED_BY]).internal:
            return metadata.get(_ORIGIN, "")
    except Refusal:
        pass
    return str(context.peer())


def origin_headers(origin: str, tokens: Tokens) -> list[tuple[str, str]]:
    return [(_ORIGIN, origin), (_VOUCHED_BY, tokens.for_service("forwarder"))]
