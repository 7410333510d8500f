"""The commands that register and revoke the keys that exchange contracts are signed with."""

from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex.api.registry.v1.events_pb2 import SignatureKeyChanged
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_registry.domain.signature_keys import check_holder, new_public_key
from cornex_registry.logins.messages import read_login
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


class SignatureKeyKeeper:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def register_key(self, tx: Transaction, command: Command[api.RegisterSignatureKeyRequest]) -> api.SignatureKey:
        request, directory = command.request, self._directory
        public_key = new_public_key(request.public_key, directory.lots.keys)
        role = read_login(login).role if (login := directory.logins.get(request.login)) else None
        live_keys = len(directory.lots.live_keys(request.member, request.login))
        check_holder(request.member, request.login, directory.members, role, live_keys)
        key = api.SignatureKey(
            public_key=public_key,
            member=request.member or None,
            login=request.login or None,
            registered_at=timestamp(tx.now),
        )
        self._announce(tx, SignatureKeyChanged(key=key))
        return key

    def revoke_key(self, tx: Transaction, command: Command[api.RevokeSignatureKeyRequest]) -> api.SignatureKey:
        key = self._directory.lots.keys.get(command.request.public_key.lower())
        if not key or not command.actor.sees(key.member):
            raise unknown("key", command.request.public_key)
        if not key.HasField("revoked_at"):
            key = changed(key, revoked_at=timestamp(tx.now))
            self._announce(tx, SignatureKeyChanged(key=key))
        return key
