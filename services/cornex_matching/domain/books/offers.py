"""One contract's negotiated orders. They are in no book: each waits for its addressee's exact opposite."""

from cornex_matching.domain.books.commands import Place
from cornex_matching.domain.books.order import Order

# Who offers, to whom, and the side, price and quantity.
Terms = tuple[str, str, int, int, int]


class Offers:
    def __init__(self) -> None:
        self._waiting: dict[Terms, dict[int, Order]] = {}

    def add(self, order: Order) -> None:
        self._waiting.setdefault(_terms(order), {})[order.order_id] = order

    def remove(self, order: Order) -> None:
        alike = self._waiting[_terms(order)]
        del alike[order.order_id]
        if not alike:
            del self._waiting[_terms(order)]

    def opposite_of(self, order: Order | Place) -> Order | None:
        """The earliest, if there are several."""
        wanted = order.counterparty, order.account.member, -order.side, order.price, order.quantity
        return next(iter(self._waiting.get(wanted, {}).values()), None)


def _terms(order: Order) -> Terms:
    return order.account.member, order.counterparty, order.side, order.price, order.quantity
