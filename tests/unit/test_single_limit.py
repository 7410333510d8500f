import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_clearing.domain.single_limit import Account, Asset, CheckedOrder, Stake, Verdict
from cornex_core.side import Side
from tests.unit.contracts import brent

ASSET = Asset(brent(), 6840)
PRICES = st.integers(6800, 6880)


@pytest.mark.parametrize(
    ("size", "kopecks"), [(0, 0), (1, 948_777), (10, 9_487_763), (11, 10_963_637), (31, 41_113_637)]
)
def test_market_risk_steps_up_at_the_concentration_limits_and_rounds_up(size, kopecks):
    assert ASSET.value == 5_270_979
    assert ASSET.market_risk(size) == kopecks


@pytest.mark.parametrize(
    ("side", "price", "quantity", "verdict"),
    [
        (Side.SELL, 6840, 10, Verdict.PASSES_NOW),
        (Side.SELL, 6840, 11, Verdict.REFUSED),
        (Side.SELL, 6839, 1, Verdict.REFUSED),
        (Side.BUY, 6800, 1, Verdict.REFUSED),
    ],
)
def test_with_a_negative_limit_only_an_order_that_does_not_lower_it_passes(side, price, quantity, verdict):
    account = Account("a", "a", "a")
    stake = account.stake(ASSET)
    stake.trade(Side.BUY, 6840, 5)
    assert account.decide(0, stake, CheckedOrder(side, price, quantity)).verdict is verdict


def test_a_limit_of_exactly_zero_is_enough():
    account, order = Account("a", "a", "a"), CheckedOrder(Side.BUY, 6840, 1)
    assert account.decide(948_777, account.stake(ASSET), order).verdict is Verdict.COVERED
    assert account.decide(948_776, account.stake(ASSET), order).verdict is Verdict.REFUSED


@given(st.sampled_from(Side), st.integers(-40, 40), PRICES, PRICES, st.integers(1, 40), st.integers(1, 40), st.data())
def test_a_replace_never_uses_more_than_was_reserved_whatever_fills_before_it(
    side, position, old_price, new_price, old_open, new_open, data
):
    reserved = Stake(ASSET, position)
    reserved.add(reserved.reservation(CheckedOrder(side, old_price, old_open)))
    reserved.add(reserved.reservation(CheckedOrder(side, new_price, new_open, old_price, old_open)))

    filled = data.draw(st.integers(0, old_open))
    for price, left in ((old_price, old_open - filled), (new_price, max(0, new_open - filled))):
        outcome = Stake(ASSET, position)
        outcome.trade(side, old_price, filled)
        outcome.add(outcome.reservation(CheckedOrder(side, price, left)))
        assert outcome.worth >= reserved.worth


@given(
    st.lists(st.tuples(st.permutations(range(3)), PRICES, st.integers(1, 50), st.none() | PRICES), max_size=20),
    st.sampled_from(["", "USD"]),
)
def test_variation_margin_sums_to_zero_at_every_clearing(trades, currency):
    asset = Asset(brent(tick_currency=currency), 6840)
    stakes = [Stake(asset) for _ in range(3)]
    for (buyer, seller, _), price, quantity, settlement_price in trades:
        stakes[buyer].trade(Side.BUY, price, quantity)
        stakes[seller].trade(Side.SELL, price, quantity)
        if settlement_price:
            old_value, asset.contract = asset.value, asset.contract.at_rate(currency and f"1.{price}")
            asset.set_price(settlement_price)
            for stake in stakes:
                stake.revalue(old_value)
            assert sum(stake.take_variation_margin() for stake in stakes) == 0
        assert sum(stake.mark for stake in stakes) == 0


@given(
    st.sampled_from(Side),
    st.lists(st.integers(0, 40), min_size=4, max_size=4),
    st.integers(-40, 40),
    PRICES,
    st.integers(0, 40),
    st.integers(-(10**9), 10**8),
)
def test_a_move_with_no_more_quantity_to_a_price_that_loses_nothing_passes_at_any_limit(
    side, quantities, position, old_price, ticks_of_gain, funds
):
    other_buys, other_sells, kept, dropped = quantities
    account = Account("a", "a", "a")
    stake = account.stakes[ASSET.contract.code] = Stake(ASSET, position, 0, other_buys, other_sells)
    stake.add(stake.reservation(CheckedOrder(side, old_price, 1 + kept + dropped)))
    move = CheckedOrder(side, ASSET.price - side * ticks_of_gain, 1 + kept, old_price, 1 + kept + dropped)
    decision = account.decide(funds, stake, move)
    assert decision.verdict is not Verdict.REFUSED
    assert (decision.reservation.quantity, decision.reservation.loss) == (0, 0)
