"""The Ed25519 public keys that exchange contracts are signed with (BUCE 3.3, 4.3, 4.6)."""

import re
from collections.abc import Container

from cornex_core.refusal import against_rules, already_exists, invalid, unknown
from cornex_registry.domain.logins import Role

MAX_LIVE_KEYS = 20
_PRIME = 2**255 - 19
_ORDER_EIGHT = 2707385501144840649318225287225658788936804267575313519463743609750303402022
# The y coordinates of the curve's points of small order. Anyone can make a signature that such a key accepts.
_WEAK = {0, 1, _PRIME - 1, _ORDER_EIGHT, _PRIME - _ORDER_EIGHT}


def new_public_key(text: str, registered: Container[str]) -> str:
    """The key as it is registered. One that was revoked cannot come back."""
    if not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise invalid("BAD_KEY.form")
    if int.from_bytes(bytes.fromhex(text), "little") % 2**255 % _PRIME in _WEAK:
        raise invalid("BAD_KEY.weak")
    if text.lower() in registered:
        raise already_exists("KEY_EXISTS.registered")
    return text.lower()


def check_holder(member: str, login: str, members: Container[str], role: Role | None, live_keys: int) -> None:
    """A key is a member's, or that of a login which signs for the exchange. `role` is the login's, if it exists."""
    if bool(member) == bool(login):
        raise invalid("MISSING_FIELD.key_holder")
    if member and member not in members:
        raise unknown("member", member)
    if login and not role:
        raise unknown("login", login)
    if login and role not in (Role.OPERATOR, Role.MAKLER):
        raise invalid("BAD_ROLE.key_holder", login=login)
    if live_keys >= MAX_LIVE_KEYS:
        raise against_rules("TOO_MANY_KEYS", holder=member or login, most=MAX_LIVE_KEYS)
