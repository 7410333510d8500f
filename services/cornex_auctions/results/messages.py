"""A row of the register of orders, as it leaves the service."""

from cornex.api.auctions.v1.registers_pb2 import RegisteredOrder
from cornex_auctions.records.reasons import worded


def worded_order(row: RegisteredOrder) -> RegisteredOrder:
    """It changes the row, which must be the caller's own copy."""
    if row.HasField("annulment_explanation"):
        row.annulment_reason = worded(row.annulment_reason, row.annulment_explanation) or ""
    return row
