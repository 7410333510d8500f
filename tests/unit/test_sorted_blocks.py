from operator import itemgetter
from random import Random

from cornex_core import sorted_blocks
from cornex_core.sorted_blocks import SortedBlocks


def test_it_holds_what_a_sorted_dictionary_would(monkeypatch):
    monkeypatch.setattr(sorted_blocks, "MAX_BLOCK_ITEMS", 4)
    chance, blocks, plain = Random(1), SortedBlocks(), {}
    for step in range(3000):
        key = chance.randrange(-30, 30)
        if key in plain and chance.random() < (0.3, 0.99)[step // 500 % 2]:
            blocks.remove(key)
            del plain[key]
        elif step // 500 % 2 == 0:
            plain[key] = chance.randbytes(2)
            blocks.put((key, plain[key]))
        items = sorted(plain.items())
        assert (list(blocks), len(blocks)) == (items, len(items))
        assert list(blocks.after(key - 1)) == [item for item in items if item[0] >= key]
        assert b"".join(blocks.joined(itemgetter(1))) == b"".join(part for _, part in items)


def test_a_change_joins_only_its_own_block_again():
    blocks, joined = SortedBlocks(), []
    for key in range(10_000):
        blocks.put((key,))
    blocks.joined(lambda _: b"")
    blocks.put((5000,))
    blocks.joined(lambda item: joined.append(item) or b"")
    assert (5000,) in joined
    assert len(joined) <= sorted_blocks.MAX_BLOCK_ITEMS
