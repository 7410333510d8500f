"""Open orders as their table and its journal hold them."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from cornex_core.side import Side
from cornex_matching.domain.order import Account, ClearingTags, Order, OrderType
from cornex_matching.store import open_orders, open_orders_journal
from cornex_runtime.commit.journal import Journal
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import from_microseconds, to_microseconds

_NO_TAGS = ClearingTags()
# Stored records have them in this order.
_MOVING_COLUMNS = "number", "price", "quantity", "filled", "placed_at"
_microseconds = lru_cache(256)(to_microseconds)


class OrderRows:
    """A negotiated order never moves, and ListOffers reads its row, so it stays out of the journal."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._journal = Journal(tx, open_orders, open_orders_journal, _MOVING_COLUMNS)

    def load(self, accounts: Mapping[str, Account]) -> Iterator[Order]:
        """In order of id."""
        for row in self._journal.rows():
            tags = row["trade_account"], row["secured"], row["forwarding"]
            yield Order(
                row["order_id"],
                row["number"],
                accounts[row["account"]],
                row["contract"],
                Side(row["side"]),
                OrderType(row["type"]),
                row["price"],
                row["quantity"],
                from_microseconds(row["placed_at"]),
                row["reference"],
                row["filled"],
                tags=ClearingTags(*tags) if row["trade_account"] else None,
                counterparty=row["counterparty"],
            )

    def add(self, order: Order) -> None:
        account, tags = order.account, order.tags or _NO_TAGS
        row = {
            "order_id": order.order_id,
            "number": order.number,
            "member": account.member,
            "account": account.code,
            "contract": order.contract,
            "side": int(order.side),
            "type": str(order.type),
            "price": order.price,
            "quantity": order.quantity,
            "filled": order.filled,
            "reference": order.reference,
            "placed_at": order.placed_at,
            "trade_account": tags.trade_account,
            "secured": tags.secured,
            "forwarding": tags.forwarding,
            "counterparty": order.counterparty,
        }
        self._tx.add_row(open_orders, row)

    def change(self, order: Order) -> None:
        if not order.cancel_reason and order.filled < order.quantity:
            placed_at = _microseconds(order.placed_at)
            self._journal.change(order.order_id, order.number, order.price, order.quantity, order.filled, placed_at)
        elif order.counterparty:
            self._tx.delete(open_orders, order.order_id)
        else:
            self._journal.delete(order.order_id)
