"""Open orders as their table and its journal hold them."""

from collections.abc import Iterable, Iterator

from cornex_core.side import Side
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.events import OrderReport
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import DAY, NEGOTIATED, POST_ONLY, ClearingTags, Order
from cornex_matching.store import open_orders, open_orders_journal
from cornex_runtime.commit.journal import Journal
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import from_microseconds, to_microseconds

# Only a type that may rest is ever stored.
_TYPES = {"day": DAY, "post_only": POST_ONLY, "negotiated": NEGOTIATED}
_TYPE_NAMES = {order_type: name for name, order_type in _TYPES.items()}
_NO_TAGS = ClearingTags()
# Stored records have them in this order.
_MOVING_COLUMNS = "number", "price", "quantity", "filled", "placed_at"


class OrderRows:
    """A negotiated order never moves, and ListOffers reads its row, so it stays out of the journal."""

    def __init__(self, tx: Transaction) -> None:
        self._tx = tx
        self._journal = Journal(tx, open_orders, open_orders_journal, _MOVING_COLUMNS)

    def load(self, accounts: AccountRegister, markets: Markets) -> Iterator[Order]:
        for row in self._journal.rows():
            tags = row["trade_account"], row["secured"], row["forwarding"]
            yield Order(
                order_id=row["order_id"],
                number=row["number"],
                account=accounts.by_code[row["account"]],
                instrument=markets.instrument(row["contract"]),
                side=Side(row["side"]),
                type=_TYPES[row["type"]],
                price=row["price"],
                quantity=row["quantity"],
                placed_at=from_microseconds(row["placed_at"]),
                reference=row["reference"],
                tags=ClearingTags(*tags) if any(tags) else None,
                counterparty=row["counterparty"],
                filled=row["filled"],
            )

    def add(self, report: OrderReport) -> None:
        order = report.order
        account, tags = order.account, order.tags or _NO_TAGS
        row = {
            "order_id": order.order_id,
            "number": report.number,
            "member": account.member,
            "account": account.code,
            "contract": order.instrument.code,
            "side": int(order.side),
            "type": _TYPE_NAMES[order.type],
            "price": report.price,
            "quantity": report.quantity,
            "filled": report.filled,
            "reference": order.reference,
            "placed_at": report.placed_at,
            "trade_account": tags.trade_account,
            "secured": tags.secured,
            "forwarding": tags.forwarding,
            "counterparty": order.counterparty,
        }
        self._tx.add_row(open_orders, row)

    def update(self, reports: Iterable[OrderReport]) -> None:
        """Of orders that have a row. One that is finished loses it."""
        change, placed_at, microseconds = self._journal.change, None, 0
        for each in reports:
            if not each.open:
                self._delete(each.order)
                continue
            if each.placed_at is not placed_at:  # Most were placed by this very commit.
                placed_at, microseconds = each.placed_at, to_microseconds(each.placed_at)
            change(each.order.order_id, each.number, each.price, each.quantity, each.filled, microseconds)

    def _delete(self, order: Order) -> None:
        if order.counterparty:
            self._tx.delete(open_orders, order.order_id)
        else:
            self._journal.delete(order.order_id)
