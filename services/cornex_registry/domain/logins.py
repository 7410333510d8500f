"""Who may sign in, in which role and for how long, and the lock-out that follows wrong passwords."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum, auto
from math import inf
from typing import NamedTuple
from zoneinfo import ZoneInfo

from cornex_core.exact import check_count
from cornex_core.refusal import Refusal, against_rules, check_free, invalid, unauthenticated
from cornex_core.text import check_code


class Role(Enum):
    OPERATOR = auto()
    MAKLER = auto()
    TRADER = auto()
    VIEWER = auto()
    DELIVERY_OPERATOR = auto()
    SERVICE = auto()
    BANK = auto()


@dataclass(frozen=True)
class Login:
    """A name that a person or a program signs in with, and its role.

    A token holds for one `generation` of its login, so raising that ends all the login's sessions.
    """

    name: str
    role: Role
    member: str = ""
    disabled: bool = False
    generation: int = 1


def new_login(name: str, role: Role | None, member: str, names_in_use: Iterable[str]) -> Login:
    check_free("login", check_code(name, "login"), names_in_use)
    if not role:
        raise invalid("BAD_ROLE.unknown")
    if (role in (Role.TRADER, Role.VIEWER)) != bool(member):
        raise invalid("BAD_ROLE.membership")
    return Login(name, role, member)


def signed_out(login: Login) -> Login:
    return replace(login, generation=login.generation + 1)


def updated(login: Login, disabled: bool | None, by: str) -> Login:
    """Any update, a new password too, ends the login's sessions."""
    if disabled and login.name == by:
        raise against_rules("OWN_LOGIN", login=login.name)
    return signed_out(login if disabled is None else replace(login, disabled=disabled))


def check_password(password: str) -> str:
    check_count(len(password), "password's length", 12, 128, "BAD_PASSWORD")
    return password


def wrong_password() -> Refusal:
    """Also the answer for a login that does not exist."""
    return unauthenticated("WRONG_PASSWORD")


class WrongGuesses(NamedTuple):
    """A login's wrong passwords since its last right one or its last lock-out."""

    in_a_row: int = 0
    locked_until: datetime | None = None


class Attempt(NamedTuple):
    """The outcome of one try at a password. The guesses must be kept even if the attempt is refused."""

    guesses: WrongGuesses
    refusal: Refusal | None = None


@dataclass(frozen=True)
class LockOut:
    """The rule that stops the guessing of passwords.

    `max_guesses` wrong passwords in a row lock a login for `duration`. Its end is told in `zone`.
    """

    max_guesses: int
    duration: timedelta
    zone: ZoneInfo

    def judge(self, login: Login, guesses: WrongGuesses, is_right: bool, now: datetime) -> Attempt:
        """Only someone who knows the password learns that a login is disabled."""
        if guesses.locked_until and now < guesses.locked_until:
            until = guesses.locked_until.astimezone(self.zone)
            locked = unauthenticated("LOGIN_LOCKED", login=login.name, guesses=self.max_guesses, until=until)
            return Attempt(guesses, locked)
        if not is_right:
            count = (guesses.in_a_row + 1) % self.max_guesses
            return Attempt(WrongGuesses(count, None if count else now + self.duration), wrong_password())
        refusal = unauthenticated("LOGIN_DISABLED", login=login.name) if login.disabled else None
        return Attempt(WrongGuesses() if guesses.in_a_row else guesses, refusal)


def token_expiry(now: float, lifetime_seconds: float, renewable_until: float) -> float:
    """Times are in Unix seconds. `renewable_until` is 0 for a token that cannot be renewed."""
    return min(now + lifetime_seconds, renewable_until or inf)


def check_may_renew(renewable_until: float, now: float) -> None:
    if renewable_until <= now:
        raise against_rules("NOT_RENEWABLE")


def check_not_revoked(login: Login, token_generation: int) -> None:
    if token_generation != login.generation:
        raise unauthenticated("TOKEN_REVOKED", login=login.name)
