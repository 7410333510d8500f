import random
from collections import Counter
from fractions import Fraction

import pytest

from cornex_core.exact import rounded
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


def dealt_lot_by_lot(shares, orders, side):
    """The rule as it is written, for a price step of one rouble."""
    traded = sum(order.lots for order in orders)
    average = Fraction(rounded(Fraction(100 * sum(order.price * order.lots for order in orders), traded)), 100)
    lots = [((order.price - average) * side, order.order_id) for order in orders for _ in range(order.lots)]
    lots.sort(key=lambda lot: (abs(lot[0]), lot[1]))
    better, worse, dealt = [lot for lot in lots if lot[0] >= 0], [lot for lot in lots if lot[0] < 0], Counter()
    for client in sorted(shares, key=lambda client: (-shares[client], client)):
        lead = 0
        for _ in range(client_volumes(shares, traded)[client]):
            advantage, order_id = ((worse or better) if lead > 0 else (better or worse)).pop(0)
            lead += advantage
            dealt[client, order_id] += 1
    return [(client, order_id, lots) for (client, order_id), lots in dealt.items()]


def test_dealing_in_runs_gives_what_dealing_lot_by_lot_gives():
    choose = random.Random(1)
    for _ in range(400):
        spread, most, side = choose.choice([1, 3, 50]), choose.choice([2, 30]), choose.choice(list(Side))
        orders = [
            BestOrder(number, 100 + choose.randint(-spread, spread), choose.randint(1, most))
            for number in range(choose.randint(1, 7))
        ]
        shares = {client: choose.randint(1, 40) for client in "ABCD"[: choose.randint(2, 4)]}
        shares["A"] += max(0, sum(order.lots for order in orders) - sum(shares.values()))
        dealt = [(each.client, each.order_id, each.lots) for each in allocate(shares, orders, side, Fraction(1))]
        assert dealt == dealt_lot_by_lot(shares, orders, side)


def test_the_cost_of_dealing_does_not_follow_the_number_of_lots():
    half, orders = 10**12, [BestOrder(1, 101, 10**12), BestOrder(2, 99, 10**12)]
    assert [each.lots for each in allocate({"A": half, "B": half}, orders, Side.BUY, Fraction(1))] == [half // 2] * 4
