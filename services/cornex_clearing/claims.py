"""TRANSITIONAL: use `shards.claims`."""

from cornex_clearing.shards.claims import KeyKind
from cornex_clearing.shards.claims import claim as claim
from cornex_clearing.shards.claims import held_elsewhere as held_elsewhere
from cornex_clearing.shards.claims import holder_of as holder_of

ACCOUNT = KeyKind.ACCOUNT.value
