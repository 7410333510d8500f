"""The public keys that exchange contracts are signed with (BUCE 3.3, 4.3, 4.6)."""

import re

from cornex.api.common.v1.options_pb2 import ROLE_MAKLER, ROLE_OPERATOR
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex.api.registry.v1.events_pb2 import SignatureKeyChanged
from cornex_core.refusal import Code, unknown
from cornex_core.refusal_text import against_rules, invalid, worded
from cornex_reference.directory import Directory
from cornex_registry.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import changed, timestamp

MAX_LIVE_KEYS = 20
_PRIME = 2**255 - 19
_ORDER_EIGHT = 2707385501144840649318225287225658788936804267575313519463743609750303402022
# The y coordinates of the curve's points of small order. Anyone can make a signature that such a key accepts.
_WEAK = {0, 1, _PRIME - 1, _ORDER_EIGHT, _PRIME - _ORDER_EIGHT}


def _parse_key(text: str) -> str:
    if not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise invalid("BAD_KEY", "A public key is 64 hexadecimal digits, as `cornex keys new` prints it.")
    if int.from_bytes(bytes.fromhex(text), "little") % 2**255 % _PRIME in _WEAK:
        raise invalid("BAD_KEY", "Anyone could sign for that key; make a real one with `cornex keys new`.")
    return text.lower()


class SignatureKeys:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._announce = announce

    def register(self, tx: Transaction, request: api.RegisterSignatureKeyRequest) -> api.SignatureKey:
        if (public_key := _parse_key(request.public_key)) in self._lots.keys:
            raise worded(Code.ALREADY_EXISTS, "KEY_EXISTS", "That key is or was registered; make a new one.")
        if bool(request.member) == bool(request.login):
            raise invalid("MISSING_FIELD", "Give either a member, or the login of an operator or a Makler.")
        if request.member:
            self._directory.member(request.member)
        elif not (login := self._directory.logins.get(request.login)):
            raise unknown("login", request.login)
        elif login.role not in (ROLE_OPERATOR, ROLE_MAKLER):
            raise invalid("BAD_ROLE", f"{login.login} is no operator or Makler; a trader's key is its member's.")
        if len(self._lots.live_keys(request.member, request.login)) >= MAX_LIVE_KEYS:
            message = f"{request.member or request.login} has {MAX_LIVE_KEYS} keys; revoke one first."
            raise against_rules("TOO_MANY_KEYS", message)
        key = api.SignatureKey(
            public_key=public_key,
            member=request.member or None,
            login=request.login or None,
            registered_at=timestamp(tx.now),
        )
        self._announce(tx, SignatureKeyChanged(key=key))
        return key

    def revoke(self, tx: Transaction, caller: Caller, public_key: str) -> api.SignatureKey:
        key = self._lots.keys.get(public_key.lower())
        if not key or not caller.sees(key.member):
            raise unknown("key", public_key)
        if not key.HasField("revoked_at"):
            key = changed(key, revoked_at=timestamp(tx.now))
            self._announce(tx, SignatureKeyChanged(key=key))
        return key
