"""The call by which another shard asks shard 0 for a key."""

from collections.abc import Callable

from cornex.api.clearing.v1.clearing_pb2 import Claim, ClaimKeyRequest
from cornex_clearing.shards.claims import claim
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def register_claims(runtime: Runtime, service: Service, start_the_days: Callable[[Transaction], None]) -> None:
    """Shard 0 leads the settlement days, so it starts them once any shard has an account.

    A claim carries the digest of the user's request and is safe to repeat, so it needs no request id of its own.
    """

    async def claim_key(_: Caller, request: ClaimKeyRequest) -> Claim:
        def grant(tx: Transaction) -> Claim:
            start_the_days(tx)
            return claim(tx, request)

        return await runtime.writer.run(grant)

    service.call(ClaimKeyRequest, claim_key)
