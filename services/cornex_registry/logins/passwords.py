"""Hashes and verifies passwords. That is slow by design, so calls do it in their turn, through a `HashingQueue`."""

import base64
import secrets

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

from cornex_registry.domain.logins import check_password

# OWASP's argon2id setting. The library's default takes 64 MiB a hash.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def hash_of(password: str) -> str:
    return _hasher.hash(check_password(password))


def matches(stored_hash: str, password: str) -> bool:
    try:
        return _hasher.verify(stored_hash, password)
    except VerifyMismatchError:
        return False


def decoy_hash() -> str:
    """A hash that no password fits, and that takes as long to try as a real one."""
    salt, digest = (
        base64.b64encode(secrets.token_bytes(size)).decode().rstrip("=")
        for size in (_hasher.salt_len, _hasher.hash_len)
    )
    return f"$argon2id$v=19$m={_hasher.memory_cost},t={_hasher.time_cost},p={_hasher.parallelism}${salt}${digest}"


def new_device_name() -> str:
    return secrets.token_hex(12)
