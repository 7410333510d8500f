"""Proof that a batch in NATS was published by a unit's writer, and in which of its terms.

Rights in NATS cannot give that: an outside server's are not ours to set, and JetStream lets a mere reader direct its
answers into a stream. So a seal is an HMAC under the signing keys, which only the services hold.
"""

import hmac

from cornex_runtime.settings import Settings

# NATS drops a message whose id it has seen lately. Nobody else can work a seal out, so nobody can use its id up.
SEAL_HEADER = "Nats-Msg-Id"


class Seals:
    """For one unit's batches. The first signing key seals, and any of them verifies."""

    def __init__(self, unit: str, settings: Settings) -> None:
        purpose = f"cornex events of {unit}".encode()
        self._keys = [hmac.digest(key.get_secret_value().encode(), purpose, "sha256") for key in settings.signing_keys]

    def seal(self, term: str, body: bytes) -> str:
        return _seal(self._keys[0], term, body)

    def term_of(self, seal: str, body: bytes) -> str | None:
        """None unless the seal is right for this body."""
        term = seal.partition(".")[0]
        is_right = seal.isascii() and any(hmac.compare_digest(seal, _seal(key, term, body)) for key in self._keys)
        return term if is_right else None


def _seal(key: bytes, term: str, body: bytes) -> str:
    return f"{term}.{hmac.digest(key, f'{term}.'.encode() + body, 'sha256').hex()}"
