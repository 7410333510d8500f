from fractions import Fraction

import pytest

from cornex_core.side import Side
from cornex_matching.domain.mini_sessions.joint_allocation import BestOrder, allocate, client_volumes


def test_leftover_lots_go_to_the_smallest_shares_first_and_then_by_code():
    assert client_volumes({"D": 13, "C": 3, "B": 3, "A": 5}, 10) == {"D": 5, "C": 1, "B": 2, "A": 2}


@pytest.mark.parametrize("side", Side)
def test_lots_are_dealt_largest_client_first_to_keep_each_average_near_the_auctions(side):
    """The average is 2 better. BIG takes +3, -1, -1, -1, is level, takes +3; SMALL gets the -1 and -2 left."""
    orders = [BestOrder(1, 100 + 5 * side, 2), BestOrder(2, 100 + side, 4), BestOrder(3, 100, 1)]
    dealt = allocate({"SMALL": 2, "BIG": 5}, orders, side, Fraction(10))
    assert [(each.client, each.order_id, each.lots) for each in dealt] == [
        ("BIG", 1, 2),
        ("BIG", 2, 3),
        ("SMALL", 2, 1),
        ("SMALL", 3, 1),
    ]


def test_an_average_that_rounds_past_every_price_leaves_one_queue():
    orders = [BestOrder(1, 10_008, 2), BestOrder(2, 10_007, 2)]
    dealt = allocate({"A": 2, "B": 2}, orders, Side.BUY, Fraction(1, 1000))
    assert [(each.client, each.order_id, each.lots) for each in dealt] == [("A", 1, 2), ("B", 2, 2)]
