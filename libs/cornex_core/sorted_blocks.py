"""A sorted collection of parts of an answer, which is read often and changes a little between two reads."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any, Generic, TypeVar

T = TypeVar("T", bound=tuple[Any, ...])
MAX_BLOCK_ITEMS = 256
_key = itemgetter(0)


class _Block(list[T]):
    __slots__ = ("joined",)
    joined: bytes | None


def _last_key(block: list[T]) -> Any:
    return block[-1][0]


class SortedBlocks(Generic[T]):
    """Tuples in order of their first value, which is a unique key. A change costs the same however many there are.

    They are kept in short blocks, and each block remembers its items' bytes, joined, until it changes.
    """

    __slots__ = ("_blocks", "_length")

    def __init__(self) -> None:
        self._blocks: list[_Block[T]] = []
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[T]:
        return chain.from_iterable(self._blocks)

    def after(self, key: Any) -> Iterator[T]:
        """The items with greater keys. Use them before the next change."""
        blocks = self._blocks
        first = bisect_right(blocks, key, key=_last_key)
        passed = bisect_right(blocks[first], key, key=_key) if first < len(blocks) else 0
        return islice(chain.from_iterable(islice(blocks, first, None)), passed, None)

    def put(self, item: T) -> None:
        """Add an item, or replace the one with its key."""
        blocks, key = self._blocks, item[0]
        if not blocks:
            blocks.append(_Block())
        number = bisect_left(blocks, key, hi=len(blocks) - 1, key=_last_key)
        block = blocks[number]
        block.joined, place = None, bisect_left(block, key, key=_key)
        if place < len(block) and block[place][0] == key:
            block[place] = item
            return
        block.insert(place, item)
        self._length += 1
        if len(block) > MAX_BLOCK_ITEMS:
            upper = _Block(block[MAX_BLOCK_ITEMS // 2 :])
            upper.joined = None
            del block[MAX_BLOCK_ITEMS // 2 :]
            blocks.insert(number + 1, upper)

    def remove(self, key: Any) -> None:
        """There must be an item with this key."""
        number = bisect_left(self._blocks, key, key=_last_key)
        block = self._blocks[number]
        block.joined = None
        del block[bisect_left(block, key, key=_key)]
        self._length -= 1
        if not block:
            del self._blocks[number]

    def joined(self, part: Callable[[T], bytes]) -> list[bytes]:
        """The items' parts in order, a block at a time. `part` must be the same at each call."""
        found = []
        for block in self._blocks:
            if block.joined is None:
                block.joined = b"".join(map(part, block))
            found.append(block.joined)
        return found
