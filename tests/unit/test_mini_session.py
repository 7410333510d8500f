from collections import Counter
from contextlib import suppress
from datetime import timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_matching.domain.mini_session import Bid, Improvement, MiniSession, Prolongation
from tests.market import moscow


def session(side, lots=5, quorum=2, shares=None, **more):
    grid, times = PriceGrid(Fraction(1)), (moscow("12:00"), moscow("12:20"))
    return MiniSession(shares or {"client": lots}, side, Fraction(1), grid, 100, *times, quorum, **more)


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


def place(auction, bids):
    for number, (member, price, lots, improves) in enumerate(bids):
        with suppress(Refusal):
            auction.check_bid(member, price, lots, improves)
            auction.register(Bid(number, member, price, lots), improves)


@given(st.sampled_from(Side), st.integers(1, 3), st.lists(BID, max_size=20))
def test_the_best_orders_win_and_lots_are_conserved(side, quorum, bids):
    auction = session(side, lots=7, quorum=quorum)
    place(auction, bids)
    awards = auction.awards()
    enough = len({bid.member for bid, _ in awards}) >= quorum
    assert sum(won for _, won in awards) == (min(7, sum(bid.lots for bid, _ in awards)) if enough else 0)
    for bid, won in awards:
        assert 0 <= won <= bid.lots
        ahead = [(o, w) for o, w in awards if (o.price * side, -o.order_id) > (bid.price * side, -bid.order_id)]
        assert not won or all(other_won == other.lots for other, other_won in ahead)


SHARES = st.dictionaries(st.sampled_from(["C1", "C2", "C3", "C4", "C5"]), st.integers(1, 9), min_size=1)


@given(st.sampled_from(Side), SHARES, st.lists(BID, max_size=20))
def test_a_joint_auction_conserves_lots_keeps_to_the_shares_and_overfills_no_order(side, shares, bids):
    auction = session(side, quorum=1, shares=shares)
    place(auction, bids)
    allocations, offered = auction.allocations(), sum(shares.values())
    of_order, of_client = Counter(), Counter()
    for each in allocations:
        assert each.lots > 0
        of_order[each.order_id] += each.lots
        of_client[each.client] += each.lots
    traded = min(offered, sum(bid.lots for bid in auction.live.values()))
    assert of_order.total() == of_client.total() == traded
    assert of_order == Counter({bid.order_id: won for bid, won in auction.awards()})
    assert all(lots <= auction.live[order_id].lots for order_id, lots in of_order.items())
    for client, share in shares.items():
        assert share * traded // offered <= of_client[client] <= min(share, share * traded // offered + 1)
    assert len({(each.client, each.order_id) for each in allocations}) == len(allocations)


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("at", "steps_better", "lots", "improves", "auction_lots", "closes"),
    [
        ("12:17:59", 3, 1, None, 5, "12:20"),
        ("12:18", 3, 1, None, 3, "12:22"),
        ("12:19", 2, 1, None, 3, "12:20"),
        ("12:19", 0, 1, None, 4, "12:22"),
        ("12:19", 2, 3, 1, 4, "12:22"),
        ("12:19", 2, 3, 1, 3, "12:20"),
        ("12:19", 1, 1, 2, 5, "12:20"),
        ("12:19", 3, 2, 1, 3, "12:22"),
    ],
)
def test_a_late_order_prolongs_if_it_beats_every_price_or_covers_more_lots(
    side, at, steps_better, lots, improves, auction_lots, closes
):
    auction = session(side, auction_lots, prolongation=Prolongation(timedelta(minutes=2), moscow("12:23")))
    auction.register(Bid(1, "a", 100 + 2 * side, 2), None)
    auction.register(Bid(2, "b", 100, 1), None)
    assert auction.prolonged_close(100 + steps_better * side, lots, improves, moscow(at)) == moscow(closes)
    auction.closes_at = moscow("12:22")
    assert auction.prolonged_close(100 + 9 * side, 1, None, moscow("12:21")) == moscow("12:23")


def test_the_opening_price_eases_until_the_lots_are_covered_and_never_below_one_step():
    def improved(side, steps, at="12:05", covered=0):
        auction = session(side, improvement=Improvement(moscow("12:05"), moscow("12:15"), steps))
        auction.register(Bid(1, "a", 100, covered), None)
        return auction.improved_opening_price(moscow(at))

    assert [improved(Side.BUY, 3), improved(Side.SELL, 3), improved(Side.BUY, 500)] == [97, 103, 1]
    assert [improved(Side.BUY, 3, covered=4), improved(Side.BUY, 3, covered=5)] == [97, None]
    assert improved(Side.BUY, 3, at="12:15") is None


def test_a_price_off_the_step_is_rounded_in_the_clients_favour():
    assert [session(side).in_clients_favour(Fraction("7.5")) for side in (Side.BUY, Side.SELL)] == [8, 7]
