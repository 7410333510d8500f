"""Makes a LedgerEntry from its row. Each trade's fees make several, so it is joined from serialised parts."""

from typing import Any

from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry
from cornex_clearing.ledger.names import asset_text
from cornex_core.commodities import RUB
from cornex_runtime.commit.serialised import Parts, counted, headers, parts, times


def entry_message(row: Any) -> LedgerEntry:
    return LedgerEntry.FromString(serialised_entry(row))


def serialised_entry(row: Any) -> bytes:
    reference = row["reference"].encode()
    return b"".join(
        (
            _id_part(row["entry_id"]),
            _TIMES[row["time"]],
            _SIDES[row["kind"], row["account"], row["member"] or None, row["debit"], row["credit"]],
            _AMOUNTS[row["asset"], row["amount"]],
            _AS_REFERENCE[len(reference)],
            reference,
        )
    )


def _amount_part(key: tuple[str, int]) -> bytes:
    asset, amount = key
    return LedgerEntry(amount=asset_text(asset, amount), asset=None if asset == RUB else asset).SerializeToString()


_id_part = counted(LedgerEntry, "entry_id")
_TIMES = times(LedgerEntry, "time")
_SIDES = parts(LedgerEntry, "kind", "account", "member", "debit", "credit")
_AMOUNTS = Parts(_amount_part)
_AS_REFERENCE = headers(LedgerEntry, "reference")
