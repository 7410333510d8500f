"""Who may sign in, in which role and for how long."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf

from cornex_core.exact import check_count
from cornex_core.refusal import Refusal, against_rules, check_free, invalid, unauthenticated
from cornex_core.text import check_code

MAX_PASSWORD_CHARACTERS = 128
# Each is an event that every service stores for good.
SIGN_OUTS_A_DAY = 1000
PASSWORD_CHANGES_A_DAY = 100
_OPERATORS_NAMED = 10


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


def check_may_sign_out(login: Login, sign_outs_today: int) -> None:
    """Each takes a sign-in first, so only someone who has the password can use these up."""
    if sign_outs_today >= SIGN_OUTS_A_DAY:
        raise against_rules("TOO_MANY_LOGIN_CHANGES.sign_outs", login=login.name, most=SIGN_OUTS_A_DAY)


def check_may_change_password(login: Login, changes_today: int) -> None:
    if changes_today >= PASSWORD_CHANGES_A_DAY:
        raise against_rules("TOO_MANY_LOGIN_CHANGES.passwords", login=login.name, most=PASSWORD_CHANGES_A_DAY)


def updated(login: Login, disabled: bool | None, by: str) -> Login:
    """Any update, a new password too, ends the login's sessions."""
    if disabled and login.name == by:
        raise against_rules("OWN_LOGIN", login=login.name)
    return signed_out(login if disabled is None else replace(login, disabled=disabled))


def recovered(name: str, logins: Iterable[Login]) -> Login:
    """An operator's login, enabled and with its sessions ended. That operator can then reset any other."""
    operators = {each.name: each for each in logins if each.role is Role.OPERATOR}
    if name not in operators:
        raise against_rules("NOT_AN_OPERATOR", login=name, operators=tuple(sorted(operators)[:_OPERATORS_NAMED]))
    return signed_out(replace(operators[name], disabled=False))


def check_password(password: str) -> str:
    check_count(len(password), "password's length", 12, MAX_PASSWORD_CHARACTERS, "BAD_PASSWORD")
    return password


def wrong_password() -> Refusal:
    """Also the answer for a login that does not exist."""
    return unauthenticated("WRONG_PASSWORD")


def check_enabled(login: Login) -> None:
    """Only for someone who has given the right password: nobody else may learn that a login is disabled."""
    if login.disabled:
        raise unauthenticated("LOGIN_DISABLED", login=login.name)


def token_expiry(now: float, lifetime_seconds: float, renewable_until: float) -> float:
    """Times are in Unix seconds. `renewable_until` is 0 for a token that cannot be renewed."""
    return min(now + lifetime_seconds, renewable_until or inf)


def check_may_renew(renewable_until: float, now: float) -> None:
    if renewable_until <= now:
        raise against_rules("NOT_RENEWABLE")


def check_not_revoked(login: Login, token_generation: int) -> None:
    if token_generation != login.generation:
        raise unauthenticated("TOKEN_REVOKED", login=login.name)
