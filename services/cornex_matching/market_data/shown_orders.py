"""Open orders, arranged for reading: by member, and by book and price. It is built from the engine's reports."""

import heapq
from collections import defaultdict
from collections.abc import Iterator

from cachetools import LRUCache

from cornex_core.side import Side
from cornex_core.sorted_blocks import SortedBlocks
from cornex_matching.domain.books.events import OrderReport
from cornex_matching.market_data.shown_book import EVERYBODY, NOBODY, Levels, ShownSide

_CACHED_BYTES = 16 * 1024 * 1024
# What an entry of that cache takes beside its levels.
_ENTRY_BYTES = 500


class ShownOrders:
    def __init__(self) -> None:
        self.by_id: dict[int, OrderReport] = {}
        # By member, and then by contract. Under "" are all members' orders.
        self._ids: dict[str, dict[str, SortedBlocks[tuple[int]]]] = defaultdict(lambda: defaultdict(SortedBlocks))
        self._sides: dict[tuple[str, Side], ShownSide] = {}
        self._answers: LRUCache[tuple[ShownSide, int, str | None], tuple[int, Levels]] = LRUCache(
            _CACHED_BYTES, lambda answer: len(answer[1].serialised) + _ENTRY_BYTES
        )

    def put(self, report: OrderReport) -> None:
        """Replace what is known of an order. Reports of different orders may come in any sequence."""
        order = report.order
        order_id, member, side = order.order_id, order.account.member, self.side(order.instrument.code, order.side)
        if (before := self.by_id.pop(order_id, None)) and (quantity := order.type.shown(before.open)):
            side.remove(before, quantity)
        if quantity := order.type.shown(report.open):
            side.add(report, quantity)
        if report.open:
            self.by_id[order_id] = report
        if report.open and not before:
            self._list(order_id, member, order.instrument.code)
        elif before and not report.open:
            self._unlist(order_id, member, order.instrument.code)

    def _list(self, order_id: int, member: str, contract: str) -> None:
        item = (order_id,)
        for owner in (member, ""):
            self._ids[owner][contract].put(item)

    def _unlist(self, order_id: int, member: str, contract: str) -> None:
        for by_contract in (self._ids[member], self._ids[""]):
            by_contract[contract].remove(order_id)
            if not by_contract[contract]:
                del by_contract[contract]

    def side(self, contract: str, side: Side) -> ShownSide:
        if not (found := self._sides.get((contract, side))):
            found = self._sides[contract, side] = ShownSide(side)
        return found

    def levels(self, contract: str, side: Side, depth: int, viewer: str | None) -> Levels:
        """With their queues, if there is a `viewer`. All who ask the same share one answer, until the side changes."""
        if viewer and viewer != EVERYBODY and contract not in self._ids.get(viewer, ()):
            viewer = NOBODY
        shown = self.side(contract, side)
        revision, levels = self._answers.get((shown, depth, viewer), (None, Levels(b"")))
        if revision != shown.revision:
            levels = shown.levels(depth) if viewer is None else shown.levels_with_queues(depth, viewer)
            self._answers[shown, depth, viewer] = shown.revision, levels
        return levels

    def listed_after(self, order_id: int, member: str, contract: str) -> Iterator[OrderReport]:
        """In order of id. An empty `member` or `contract` stands for all."""
        by_contract = self._ids.get(member, {})
        lists = [by_contract[code] for code in ([contract] if contract else by_contract) if code in by_contract]
        return (self.by_id[each] for (each,) in heapq.merge(*(ids.after(order_id) for ids in lists)))
