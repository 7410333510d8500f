"""Hashes and verifies passwords. That is slow by design, so it has threads and a bounded queue of its own."""

import asyncio
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

from cornex_registry.domain.logins import check_password
from cornex_runtime.commit.writer import queue_full

T = TypeVar("T")
_MAX_WAITING_HASHES = 256
# OWASP's argon2id setting. The library's default takes 64 MiB a hash, which a burst of sign-ins would multiply.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def hash_of(password: str) -> str:
    return _hasher.hash(check_password(password))


@cache
def _decoy_hash() -> str:
    return _hasher.hash(secrets.token_hex())


def _matches(stored_hash: str | None, password: str) -> bool:
    try:
        return _hasher.verify(stored_hash or _decoy_hash(), password)
    except VerifyMismatchError:
        return False


class PasswordHashing:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(2, "argon2")
        self._waiting = 0

    async def hash(self, password: str) -> str:
        return await self._off_the_loop(lambda: hash_of(password))

    async def matches(self, stored_hash: str | None, password: str) -> bool:
        """An unknown login has no hash, and takes as long as a known one."""
        return await self._off_the_loop(lambda: _matches(stored_hash, password))

    async def _off_the_loop(self, work: Callable[[], T]) -> T:
        if self._waiting >= _MAX_WAITING_HASHES:
            raise queue_full(_MAX_WAITING_HASHES)
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, work)
        finally:
            self._waiting -= 1
