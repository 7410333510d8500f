"""The part of RegistryService that is about the keys that exchange contracts are signed with."""

from collections.abc import Sequence

from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_registry.lot_market.signature_keys import SignatureKeyKeeper
from cornex_registry.records.committed import CommittedRecords
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import page_of


def register(service: Service, keys: SignatureKeyKeeper, committed: CommittedRecords, everyone: Sequence[str]) -> None:
    async def list_keys(caller: Caller, request: api.ListSignatureKeysRequest) -> api.ListSignatureKeysResponse:
        member, records = caller.scope(request.member), committed.snapshot.signature_keys
        wanted = (public_key for public_key, key in records.items() if member in ("", key.member))
        found, token = page_of(wanted, request, records.__getitem__)
        return api.ListSignatureKeysResponse(keys=found, next_page_token=token)

    service.write(api.RegisterSignatureKeyRequest, keys.register_key, reach=everyone)
    service.write(api.RevokeSignatureKeyRequest, keys.revoke_key, reach=everyone)
    service.call(api.ListSignatureKeysRequest, list_keys)
