"""A row of the register of orders, as it leaves the service."""

from cornex.api.auctions.v1.registers_pb2 import RegisteredOrder
from cornex_auctions.records.reasons import worded
from cornex_runtime.wire import changed


def worded_order(row: RegisteredOrder) -> RegisteredOrder:
    if not row.HasField("annulment_explanation"):
        return row
    return changed(row, annulment_reason=worded(row.annulment_reason, row.annulment_explanation))
