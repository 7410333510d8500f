"""The lock-out that caps guesses at a password, without letting a stranger lock the owner out.

Each device of a login has an allowance of its own, and all strangers share one. A name that is no login's is counted
and locked just like a real one, so that the answers do not tell them apart.
"""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import sha256
from typing import NamedTuple
from zoneinfo import ZoneInfo

from cornex_core.refusal import unauthenticated
from cornex_registry.domain.devices import Device, Standing

# All who have one standing get this many allowances between them, whatever right passwords come between.
ALLOWANCES_IN_ALL = 5
# Hashing is too slow to reach this within the usual lock-out.
MOST_COUNTS = 100_000
_FORGOTTEN_AT_ONCE = 50


@dataclass(frozen=True)
class LockOut:
    """`max_guesses` wrong passwords in a row, within `duration`, lock for `duration`. The end is told in `zone`."""

    max_guesses: int
    duration: timedelta
    zone: ZoneInfo


class Guesser(NamedTuple):
    """Who tries a password, and on which name.

    `unlock_generation` is the login's generation at its last unlocking, so that unlocking starts all its counts anew.
    `source` tells one stranger from another.
    """

    login: str
    is_real_login: bool
    unlock_generation: int
    device: Device
    source: str = ""

    @property
    def shared_key(self) -> str:
        """The name is not kept, since people type their passwords into the wrong field."""
        return f"{sha256(self.login.encode()).hexdigest()[:32]}/{self.unlock_generation}/{self.device.standing.value}"

    @property
    def own_key(self) -> str:
        return self.shared_key if self.device.standing is Standing.STRANGER else f"{self.shared_key}/{self.device.name}"


class WrongGuesses(NamedTuple):
    """One count of wrong passwords. It holds `until` a time, and so does the lock that it may have caused.

    `only_source` is the source of the guesses in a row, if they all had the same.
    """

    until: datetime
    is_real_login: bool
    in_a_row: int = 0
    in_all: int = 0
    is_locked: bool = False
    only_source: str | None = None


# The counts to store by key, with None for one to delete.
Changes = dict[str, WrongGuesses | None]


class GuessCounts:
    """The recent wrong passwords of all names. Times are real, whatever the exchange's clock."""

    def __init__(self, lock_out: LockOut, stored: Iterable[tuple[str, WrongGuesses]] = ()) -> None:
        self._lock_out = lock_out
        self._most_in_all = lock_out.max_guesses * ALLOWANCES_IN_ALL
        self._counts = OrderedDict(sorted(stored, key=lambda each: each[1].until))

    def check_open(self, guesser: Guesser, now: datetime) -> None:
        """Refuse a guesser who is locked out, before anything is said of the password."""
        for key in (guesser.own_key, guesser.shared_key):
            if (count := self._live(key, now)) and count.is_locked:
                login, until = guesser.login, count.until.astimezone(self._lock_out.zone)
                guesses = count.in_all if count.in_all >= self._most_in_all else self._lock_out.max_guesses
                if guesser.device.standing is Standing.STRANGER:
                    raise unauthenticated("LOGIN_LOCKED.strangers", login=login, guesses=guesses, until=until)
                raise unauthenticated("LOGIN_LOCKED.device", login=login, guesses=guesses, until=until)

    def is_locked(self, guesser: Guesser, now: datetime) -> bool:
        counts = (self._live(key, now) for key in (guesser.own_key, guesser.shared_key))
        return any(count and count.is_locked for count in counts)

    def count_wrong(self, guesser: Guesser, now: datetime) -> Changes:
        changes = self._forget_old(now)
        ends_at = now + self._lock_out.duration
        for key in dict.fromkeys((guesser.own_key, guesser.shared_key)):
            count = self._live(key, now) or WrongGuesses(ends_at, guesser.is_real_login)
            count = count._replace(in_all=count.in_all + 1)
            if key == guesser.own_key:
                is_alone = not count.in_a_row or count.only_source == guesser.source
                count = count._replace(in_a_row=count.in_a_row + 1, only_source=guesser.source if is_alone else None)
            if count.in_a_row >= self._lock_out.max_guesses or count.in_all >= self._most_in_all:
                count = count._replace(is_locked=True, until=ends_at)
            self._counts[key] = changes[key] = count
            if count.until == ends_at:
                self._counts.move_to_end(key)
        return changes

    def count_right(self, guesser: Guesser, now: datetime) -> Changes:
        """The right password ends a row of one's own mistakes, but not of another stranger's guesses.

        Otherwise each sign-in of the owner would give a stranger more guesses, and show that the login exists.
        """
        count = self._live(guesser.own_key, now)
        if not count or not count.in_a_row:
            return {}
        if guesser.device.standing is Standing.STRANGER and count.only_source != guesser.source:
            return {}
        count = self._counts[guesser.own_key] = count._replace(in_a_row=0, only_source=None)
        return {guesser.own_key: count}

    def _live(self, key: str, now: datetime) -> WrongGuesses | None:
        count = self._counts.get(key)
        return count if count and now < count.until else None

    def _forget_old(self, now: datetime) -> Changes:
        """Counts stand in order of their ends. To make room, only a name that is no login's is forgotten early."""
        gone: list[str] = []
        for key, count in self._counts.items():
            is_crowded = len(self._counts) - len(gone) >= MOST_COUNTS
            if len(gone) == _FORGOTTEN_AT_ONCE or (now < count.until and not is_crowded):
                break
            if now >= count.until or not count.is_real_login:
                gone.append(key)
        for key in gone:
            del self._counts[key]
        return dict.fromkeys(gone)
