from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_matching.domain.mini_session import Bid, MiniSession


def session(side, lots=5, quorum=2):
    return MiniSession("client", side, lots, Fraction(1), PriceGrid(Fraction(1)), 100, None, None, quorum)


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("steps_better", "lots", "improves", "reason"),
    [
        (-1, 1, None, "WORSE_THAN_OPENING"),
        (0, 3, None, "VOLUME_EXCEEDED"),
        (9, 6, 1, "VOLUME_EXCEEDED"),
        (2, 3, 1, "NOT_AN_IMPROVEMENT"),
        (1, 4, 1, "NOT_AN_IMPROVEMENT"),
        (3, 2, 1, "NOT_AN_IMPROVEMENT"),
        (3, 3, 2, "UNKNOWN_ORDER"),
        (0, 0, None, "BAD_QUANTITY"),
        (10**13, 1, None, "OUT_OF_BOUNDS|WORSE"),
    ],
)
def test_a_bad_bid_is_refused_in_a_sale_and_in_a_purchase(side, steps_better, lots, improves, reason):
    auction = session(side)
    auction.register(Bid(1, "a", 100 + 2 * side, 3), None)
    auction.register(Bid(2, "b", 100, 1), None)
    with pytest.raises(Refusal) as caught:
        auction.check_bid("a", 100 + steps_better * side, lots, improves)
    assert caught.value.reason in reason.split("|")


BID = st.tuples(st.sampled_from("abc"), st.integers(97, 103), st.integers(1, 6), st.none() | st.integers(0, 5))


@given(st.sampled_from(Side), st.integers(1, 3), st.lists(BID, max_size=20))
def test_the_best_orders_win_and_lots_are_conserved(side, quorum, bids):
    auction = session(side, lots=7, quorum=quorum)
    for number, (member, price, lots, improves) in enumerate(bids):
        with suppress(Refusal):
            auction.check_bid(member, price, lots, improves)
            auction.register(Bid(number, member, price, lots), improves)
    awards = auction.awards()
    enough = len({bid.member for bid, _ in awards}) >= quorum
    assert sum(won for _, won in awards) == (min(7, sum(bid.lots for bid, _ in awards)) if enough else 0)
    for bid, won in awards:
        assert 0 <= won <= bid.lots
        ahead = [(o, w) for o, w in awards if (o.price * side, -o.order_id) > (bid.price * side, -bid.order_id)]
        assert not won or all(other_won == other.lots for other, other_won in ahead)
