"""Open orders, arranged for reading: by member, and by book and price. It is built from the engine's reports."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter

from cornex_core.side import Side
from cornex_matching.domain.books.events import OrderReport


def shown(report: OrderReport) -> int:
    return report.order.type.shown(report.open)


@dataclass(slots=True)
class ShownLevel:
    """What the public sees at one price."""

    price: int
    quantity: int = 0
    orders: dict[int, OrderReport] = field(default_factory=dict)

    def queue(self) -> list[OrderReport]:
        """First in time first."""
        return sorted(self.orders.values(), key=attrgetter("number"))


class ShownSide:
    def __init__(self) -> None:
        self.rising_prices: list[int] = []
        self.levels: dict[int, ShownLevel] = {}

    def add(self, report: OrderReport) -> None:
        if not (level := self.levels.get(report.price)):
            level = self.levels[report.price] = ShownLevel(report.price)
            insort(self.rising_prices, report.price)
        level.quantity += shown(report)
        level.orders[report.order.order_id] = report

    def remove(self, report: OrderReport) -> None:
        level = self.levels[report.price]
        level.quantity -= shown(report)
        del level.orders[report.order.order_id]
        if not level.orders:
            del self.levels[report.price], self.rising_prices[bisect_left(self.rising_prices, report.price)]


class OpenOrders:
    def __init__(self) -> None:
        self.by_id: dict[int, OrderReport] = {}
        self._of_member: dict[str, dict[int, OrderReport]] = defaultdict(dict)
        self._sides: dict[tuple[str, Side], ShownSide] = defaultdict(ShownSide)

    def put(self, report: OrderReport) -> None:
        """Replace what is known of an order. Reports of different orders may come in any sequence."""
        order = report.order
        side, of_member = self._sides[order.instrument.code, order.side], self._of_member[order.account.member]
        if (before := self.by_id.get(order.order_id)) and shown(before):
            side.remove(before)
        if shown(report):
            side.add(report)
        if report.open:
            self.by_id[order.order_id] = of_member[order.order_id] = report
        elif before:
            del self.by_id[order.order_id], of_member[order.order_id]

    def levels(self, contract: str, side: Side) -> Iterator[ShownLevel]:
        """Best first."""
        half = self._sides[contract, side]
        return map(half.levels.__getitem__, reversed(half.rising_prices) if side is Side.BUY else half.rising_prices)

    def listed_after(self, order_id: int, member: str, contract: str) -> Iterator[OrderReport]:
        """In order of id. An empty `member` or `contract` stands for all."""
        among = self._of_member.get(member, {}) if member else self.by_id
        ids = sorted(among)
        later = map(among.__getitem__, ids[bisect_right(ids, order_id) :])
        return (report for report in later if contract in ("", report.order.instrument.code))
