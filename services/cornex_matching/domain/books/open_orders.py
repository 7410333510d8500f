"""The open orders of all books, by id, by account and by member."""

from collections import Counter, defaultdict
from itertools import chain

from cornex_core.side import Side
from cornex_matching.domain.books.order import Order

Orders = dict[int, Order]
# A contract's code and a side.
_BookSide = tuple[str, Side]


class OpenOrders:
    """Finding a member's orders costs a step for each side of a book that it has any in, and what it finds."""

    def __init__(self) -> None:
        self.by_id: Orders = {}
        self.of_account: dict[str, Orders] = defaultdict(dict)
        self.count_of_member: Counter[str] = Counter()
        # Negotiated orders, by their member and its counterparty.
        self.count_of_offers: Counter[tuple[str, str]] = Counter()
        # The ids of a member's orders, by the side of a book and then by account. Nothing empty is kept below a member.
        self._of_member: dict[str, dict[_BookSide, dict[str, set[int]]]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(set))
        )

    def add(self, order: Order) -> None:
        order_id, account = order.order_id, order.account
        self.by_id[order_id] = self.of_account[account.code][order_id] = order
        self._of_member[account.member][order.instrument.code, order.side][account.code].add(order_id)
        self.count_of_member[account.member] += 1
        if order.counterparty:
            self.count_of_offers[account.member, order.counterparty] += 1

    def remove(self, order: Order) -> None:
        order_id, account, book_side = order.order_id, order.account, (order.instrument.code, order.side)
        del self.by_id[order_id], self.of_account[account.code][order_id]
        of_account = self._of_member[account.member][book_side]
        (ids := of_account[account.code]).remove(order_id)
        if not ids:
            del of_account[account.code]
            if not of_account:
                del self._of_member[account.member][book_side]
        self.count_of_member[account.member] -= 1
        if order.counterparty:
            self.count_of_offers[account.member, order.counterparty] -= 1

    def ids_matching(
        self, member: str, account: str | None = None, contract: str | None = None, side: Side | None = None
    ) -> list[int]:
        """In no order. The account must be the member's."""
        found: list[int] = []
        for (code, own_side), of_account in self._of_member.get(member, {}).items():
            if contract in (None, code) and side in (None, own_side):
                found += of_account.get(account, ()) if account else chain.from_iterable(of_account.values())
        return found
