"""Keeps accounts' codes and outside references unique over all shards. Shard 0 gives each to the first that asks."""

from collections.abc import Collection
from enum import StrEnum

from sqlalchemy import Select, select

from cornex.api.clearing.v1.clearing_pb2 import Claim, ClaimKeyRequest
from cornex_clearing.store import accounts, claims, outside_references
from cornex_core.explanation import Term
from cornex_core.refusal import Refusal, already_exists, taken
from cornex_runtime.commit.transaction import Transaction


class KeyKind(StrEnum):
    """What may be used only once: an account's code, or a reference that one of the others has issued."""

    ACCOUNT = "account"
    BANK = "bank"
    DELIVERY_OPERATOR = "delivery operator"
    CLAIMANT = "claimant"


def holder_of(kind: str, key: str) -> Select[int]:
    return select(claims.c.shard).where(claims.c.kind == str(kind), claims.c.key == key)


def keys_claimed(tx: Transaction, kind: str, keys: Collection[str]) -> set[str]:
    """Those of these that another shard has."""
    return {row.key for row in tx.rows(select(claims.c.key).where(claims.c.kind == str(kind), claims.c.key.in_(keys)))}


def claim(tx: Transaction, request: ClaimKeyRequest) -> Claim:
    """Each request has its own row, so one that is refused gives up nothing that another has used."""
    if request.release:
        tx.delete(claims, request.kind, request.key, request.request)
        return Claim()
    references = outside_references.c
    own = (
        accounts.select().where(accounts.c.account == request.key)
        if request.kind == KeyKind.ACCOUNT
        else outside_references.select().where(references.issuer == request.kind, references.reference == request.key)
    )
    if tx.row(own):
        return Claim(shard=0)
    if (earlier := tx.row(holder_of(request.kind, request.key))) and earlier.shard != request.shard:
        return Claim(shard=earlier.shard)
    tx.put(claims, kind=request.kind, key=request.key, request=request.request, shard=request.shard)
    return Claim(shard=request.shard)


def held_elsewhere(kind: str, key: str) -> Refusal:
    if kind == KeyKind.ACCOUNT:
        return taken("account", key)
    return already_exists("REFERENCE_USED.other_member", issuer=Term(str(kind)), reference=key)
