"""The open orders of all books, by id, by account and by member."""

from collections import Counter, defaultdict

from cornex_core.side import Side
from cornex_matching.domain.books.order import Order

Orders = dict[int, Order]


class OpenOrders:
    """Finding a member's orders costs only as much as it finds, however many accounts the member has."""

    def __init__(self) -> None:
        self.by_id: Orders = {}
        self.of_account: dict[str, Orders] = defaultdict(dict)
        self.count_of_member: Counter[str] = Counter()
        # Negotiated orders, by their member and its counterparty.
        self.count_of_offers: Counter[tuple[str, str]] = Counter()
        self._of_member_by_book_side: dict[str, dict[tuple[str, Side], Orders]] = defaultdict(lambda: defaultdict(dict))

    def add(self, order: Order) -> None:
        order_id, account = order.order_id, order.account
        self.by_id[order_id] = self.of_account[account.code][order_id] = order
        self._of_member_by_book_side[account.member][order.instrument.code, order.side][order_id] = order
        self.count_of_member[account.member] += 1
        if order.counterparty:
            self.count_of_offers[account.member, order.counterparty] += 1

    def remove(self, order: Order) -> None:
        order_id, account, book_side = order.order_id, order.account, (order.instrument.code, order.side)
        own = self._of_member_by_book_side[account.member]
        del self.by_id[order_id], self.of_account[account.code][order_id], own[book_side][order_id]
        if not own[book_side]:
            del own[book_side]
        self.count_of_member[account.member] -= 1
        if order.counterparty:
            self.count_of_offers[account.member, order.counterparty] -= 1

    def ids_matching(
        self, member: str, account: str | None = None, contract: str | None = None, side: Side | None = None
    ) -> list[int]:
        """In no order. The account must be the member's."""
        if account:
            return [
                order_id
                for order_id, order in self.of_account[account].items()
                if contract in (None, order.instrument.code) and side in (None, order.side)
            ]
        return [
            order_id
            for (code, own_side), orders in self._of_member_by_book_side.get(member, {}).items()
            if contract in (None, code) and side in (None, own_side)
            for order_id in orders
        ]
