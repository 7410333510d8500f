"""One side of a book as readers get it: serialised, level by level, so that only what has changed is made again."""

from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from cornex.api.matching.v1.matching_pb2 import MarketUpdate
from cornex.api.matching.v1.order_book_pb2 import Book, Level, QueuedOrder
from cornex_core.side import Side
from cornex_core.sorted_blocks import SortedBlocks
from cornex_matching.books.encoding import serialised_level
from cornex_matching.domain.books.events import OrderReport
from cornex_runtime.commit.serialised import Parts, counted, headers, parts

# The queues of one side show so many orders, the best first.
MAX_QUEUED_ORDERS = 25_000
# Whose order ids a queue shows: a member's code, or one of these.
NOBODY, EVERYBODY = "", "*"
_VIEWS_OF_A_LEVEL = 16

_IN_QUEUE, _OPEN, _id_part = headers(Level, "queue"), parts(QueuedOrder, "open"), counted(QueuedOrder, "order_id")
_ANONYMOUS: Parts[int] = Parts(lambda quantity: _IN_QUEUE[len(_OPEN[quantity])] + _OPEN[quantity])
_IN_BOOK = {Side.BUY: headers(Book, "bids"), Side.SELL: headers(Book, "asks")}
_IN_UPDATE = {Side.BUY: headers(MarketUpdate, "bids"), Side.SELL: headers(MarketUpdate, "asks")}

# An order's number, its member, and its place in a Level's queue without and with its id.
_Queued = tuple[int, str, bytes, bytes]
_member, _anonymous, _named = itemgetter(1), itemgetter(2), itemgetter(3)


class _Views(dict[str, bytes]):
    """A level with its queue, by viewer. All but the `members` who have orders in it see it as NOBODY does."""

    __slots__ = ("members",)
    members: set[str]


class _ShownLevel:
    __slots__ = ("quantity", "queue", "views")

    def __init__(self) -> None:
        self.quantity = 0
        self.queue: SortedBlocks[_Queued] = SortedBlocks()
        self.views: _Views | None = None


class Levels(NamedTuple):
    """A Book that has only some levels of one side. If it is `cut`, their queues lack the last orders."""

    serialised: bytes
    cut: bool = False


class ShownSide:
    """`revision` rises with each change."""

    def __init__(self, side: Side) -> None:
        self.revision = 0
        self._sign = -int(side)
        self._in_book, self._in_update = _IN_BOOK[side], _IN_UPDATE[side]
        self._by_price: dict[int, _ShownLevel] = {}
        # Best first, each with its serialised price and quantity.
        self._levels: SortedBlocks[tuple[int, bytes, _ShownLevel]] = SortedBlocks()

    def add(self, report: OrderReport, quantity: int) -> None:
        if not (level := self._by_price.get(report.price)):
            level = self._by_price[report.price] = _ShownLevel()
        member, named = report.order.account.member, _id_part(report.order.order_id) + _OPEN[quantity]
        level.queue.put((report.number, member, _ANONYMOUS[quantity], _IN_QUEUE[len(named)] + named))
        self._change(report, level, quantity)

    def remove(self, report: OrderReport, quantity: int) -> None:
        level = self._by_price[report.price]
        level.queue.remove(report.number)
        self._change(report, level, -quantity)

    def _change(self, report: OrderReport, level: _ShownLevel, quantity: int) -> None:
        self.revision += 1
        level.quantity += quantity
        level.views, price = None, report.price
        if level.quantity:
            plain = serialised_level(report.order.instrument.grid, price, level.quantity)
            self._levels.put((self._sign * price, plain, level))
        else:
            self._levels.remove(self._sign * price)
            del self._by_price[price]

    def snapshot(self) -> list[bytes]:
        """All levels, best first, as parts of a MarketUpdate. Snapshots share the parts that have not changed."""
        header = self._in_update
        return self._levels.joined(lambda level: header[len(level[1])] + level[1])

    def levels(self, depth: int) -> Levels:
        header = self._in_book
        return Levels(b"".join([header[len(plain)] + plain for _, plain, _ in islice(self._levels, depth)]))

    def levels_with_queues(self, depth: int, viewer: str) -> Levels:
        found, room = [], MAX_QUEUED_ORDERS
        for _, plain, level in islice(self._levels, depth):
            if (orders := len(level.queue)) > room:
                found.append(self._with_queue(plain, list(islice(level.queue, max(room, 0))), viewer))
            elif (views := level.views) and (seen := views.get(viewer if viewer in views.members else NOBODY)):
                found.append(seen)
            else:
                found.append(self._new_view(plain, level, viewer))
            room -= orders
        return Levels(b"".join(found), room < 0)

    def _new_view(self, plain: bytes, level: _ShownLevel, viewer: str) -> bytes:
        queue = list(level.queue)
        if not (views := level.views) or len(views) >= _VIEWS_OF_A_LEVEL:
            views = level.views = _Views()
            views.members = {EVERYBODY, *map(_member, queue)}
        viewer = viewer if viewer in views.members else NOBODY
        seen = views[viewer] = self._with_queue(plain, queue, viewer)
        return seen

    def _with_queue(self, plain: bytes, queue: list[_Queued], viewer: str) -> bytes:
        if viewer in (NOBODY, EVERYBODY):
            level = plain + b"".join(map(_named if viewer else _anonymous, queue))
        else:
            level = plain + b"".join([named if member == viewer else bare for _, member, bare, named in queue])
        return self._in_book[len(level)] + level
