"""Open orders as their table holds them."""

from typing import Any

from cornex_core.side import Side
from cornex_matching.domain.order import Account, ClearingTags, Order, OrderType
from cornex_matching.store import open_orders
from cornex_runtime.transaction import Transaction

_NO_TAGS = ClearingTags()


def store_order(tx: Transaction, order: Order) -> None:
    account, tags = order.account, order.tags or _NO_TAGS
    row = order.row = order.row or {
        "order_id": order.order_id,
        "member": account.member,
        "account": account.code,
        "contract": order.contract,
        "side": int(order.side),
        "type": str(order.type),
        "reference": order.reference,
        "trade_account": tags.trade_account,
        "secured": tags.secured,
        "forwarding": tags.forwarding,
        "counterparty": order.counterparty,
    }
    row["number"], row["placed_at"] = order.number, order.placed_at
    row["price"], row["quantity"], row["filled"] = order.price, order.quantity, order.filled
    tx.put_row(open_orders, order.order_id, row)


def order_from_row(row: Any, account: Account) -> Order:
    return Order(
        row.order_id,
        row.number,
        account,
        row.contract,
        Side(row.side),
        OrderType(row.type),
        row.price,
        row.quantity,
        row.placed_at,
        row.reference,
        row.filled,
        tags=ClearingTags(row.trade_account, row.secured, row.forwarding) if row.trade_account else None,
        counterparty=row.counterparty,
    )
