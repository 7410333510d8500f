"""NCC 11.5 for an order that never rests. A contract of FUTURE has a market risk of 10,000, and a tick of 1,000."""

from dataclasses import replace

import pytest

from cornex_clearing.domain.limit.changes import CommodityFill
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.limit.orders import FuturesOrder, Immediacy
from cornex_clearing.domain.limit.verdicts import (
    Verdict,
    check_carries_future,
    check_carries_legs,
    judge,
    limit_once_filled,
)
from cornex_clearing.domain.membership.members import Category
from cornex_core.explanation import Explanation, Money, Quantity
from cornex_core.side import Side
from tests.refusals import rule_refuses
from tests.unit.clearing_risk.portfolios import (
    CATEGORY_B,
    DAY,
    FUTURE,
    IN_TEN_DAYS,
    ROUBLE,
    SWAP,
    TONNE,
    WHEAT_PRICE,
    dealer,
    forward,
    portfolio,
)

BUY, SELL = Side.BUY, Side.SELL
AT_ONCE = pytest.mark.parametrize("immediacy", [Immediacy.IOC, Immediacy.FOK])


def short_ten(roubles, **more):
    return portfolio(roubles, Holding(FUTURE, position=-10, **more))


def legs(side, lots, price=WHEAT_PRICE):
    return DAY.legs(CATEGORY_B, "W", side, lots * TONNE, DAY.forward("W", IN_TEN_DAYS, price * ROUBLE))


@AT_ONCE
@pytest.mark.parametrize(
    ("roubles", "price", "quantity", "once_filled"),
    [
        (60_000, 101, 1, -31_000),
        (60_000, 109, 1, -39_000),
        (60_000, 110, 1, -40_000),
        (60_000, 101, 10, 50_000),
        (60_000, 101, 14, 6_000),
        (3_000, 101, 3, -70_000),
    ],
)
def test_a_member_under_a_margin_call_can_close_at_once_at_a_fair_price(
    immediacy, roubles, price, quantity, once_filled
):
    called, order = short_ten(roubles), FuturesOrder(FUTURE, BUY, price, quantity)
    assert judge(called, order, immediacy) is Verdict.PASSES_NOW
    assert limit_once_filled(called, order) == once_filled * ROUBLE


@AT_ONCE
@pytest.mark.parametrize(
    ("called", "side", "price", "quantity"),
    [
        pytest.param(short_ten(60_000), BUY, 111, 1, id="it loses more than it frees"),
        pytest.param(short_ten(60_000), SELL, 100, 1, id="it adds to the position"),
        pytest.param(short_ten(60_000), BUY, 101, 19, id="it turns the position round at a loss"),
        pytest.param(short_ten(60_000), BUY, 90, 21, id="a gain against the settlement price does not count"),
        pytest.param(short_ten(60_000, open_buy=20), BUY, 101, 1, id="open orders have taken the relief"),
        pytest.param(short_ten(2_999), BUY, 101, 3, id="it loses more than the limit before market risk"),
        pytest.param(short_ten(3_000, order_loss=1, open_buy=1), BUY, 101, 3, id="other orders' losses come off that"),
        pytest.param(short_ten(-1), BUY, 101, 1, id="nothing is left to lose"),
    ],
)
def test_the_fill_does_not_help_if(immediacy, called, side, price, quantity):
    with rule_refuses(reason="SINGLE_LIMIT", advice=None):
        judge(called, FuturesOrder(FUTURE, side, price, quantity), immediacy)


@AT_ONCE
def test_a_member_with_1000_left_cannot_sell_to_a_friend_at_a_loss_of_7400(immediacy):
    future = PricedFuture(replace(FUTURE.contract, tick_value=FUTURE.contract.tick_value / 10), 1000)
    failing, gift = portfolio(1_000, Holding(future, position=1)), FuturesOrder(future, SELL, 926, 1)
    assert (failing.limit, gift.filled().loss) == (-9_000 * ROUBLE, 7_400 * ROUBLE)
    assert limit_once_filled(failing, gift) == -6_400 * ROUBLE
    with rule_refuses(reason="SINGLE_LIMIT"):
        judge(failing, gift, immediacy)
    assert judge(failing, FuturesOrder(future, SELL, 990, 1), immediacy) is Verdict.PASSES_NOW


def test_an_order_that_may_rest_is_refused_and_told_that_it_would_pass_as_ioc():
    told = "or trade less. As an IOC order it would pass, because once filled it would leave the limit at -31000.00.$"
    with rule_refuses(
        told,
        reason="SINGLE_LIMIT",
        limit_before=Money(-40_000 * ROUBLE),
        limit_after=Money(-41_000 * ROUBLE),
        advice=Explanation("limit.passes_as_ioc", limit_after_fill=Money(-31_000 * ROUBLE)),
    ):
        judge(short_ten(60_000), FuturesOrder(FUTURE, BUY, 101, 1))


@pytest.mark.parametrize("order", [FuturesOrder(FUTURE, BUY, 111, 1), FuturesOrder(FUTURE, BUY, 101, 1, 100, 1)])
def test_no_such_advice_is_given_if_ioc_would_fail_too_or_the_order_is_a_replace(order):
    with rule_refuses("or trade less.$", advice=None):
        judge(short_ten(60_000, open_buy=1), order)


def test_a_contract_made_outside_the_books_is_tested_as_an_open_order():
    check_carries_future(short_ten(60_000), FuturesOrder(FUTURE, BUY, 100, 1))
    with rule_refuses(reason="SINGLE_LIMIT", advice=None):
        check_carries_future(short_ten(60_000), FuturesOrder(FUTURE, BUY, 101, 1))
    check_carries_legs(portfolio(3_030, tonnes=0), "T", legs(BUY, 1))
    with rule_refuses(reason="SINGLE_LIMIT", shortfall=Money(ROUBLE)):
        check_carries_legs(portfolio(3_029, tonnes=0), "T", legs(BUY, 1))


def sold_ten_tonnes(roubles):
    """Worth `roubles` + 15,000 of VAT, less a market risk of 15,000 and an interest-rate risk of 300."""
    return portfolio(roubles, tonnes=0).after(CommodityFill("T", legs(SELL, 10)))


@AT_ONCE
def test_a_forward_that_reduces_the_position_passes_if_it_frees_what_it_loses(immediacy):
    """A tonne frees 1,500 of market risk and 30 of interest-rate risk, and costs its VAT."""
    called = sold_ten_tonnes(-5_000)
    assert called.limit == -5_300 * ROUBLE
    assert judge(called, forward(BUY, 15_020, 1), immediacy) is Verdict.PASSES_NOW
    assert limit_once_filled(called, forward(BUY, 15_020, 1)) == (-5_300 + 1_530 - 1_522) * ROUBLE
    assert limit_once_filled(called, forward(BUY, 14_000, 1)) == (-5_300 + 1_530 - 1_500) * ROUBLE
    with rule_refuses(reason="SINGLE_LIMIT"):
        judge(called, forward(BUY, 15_030, 1), immediacy)
    with rule_refuses("As an IOC order it would pass"):
        judge(called, forward(BUY, 15_020, 1))


@AT_ONCE
def test_vat_to_be_received_does_not_count_in_a_fill(immediacy):
    """Ten tonnes in store count for 135,000. A sale of one frees 1,500, and adds an interest-rate risk of 30."""
    called = portfolio(-140_000, tonnes=10)
    assert limit_once_filled(called, forward(SELL, 13_600, 1)) == (-5_000 + 1_470 - 1_400) * ROUBLE
    assert limit_once_filled(called, forward(SELL, 16_000, 1)) == (-5_000 + 1_470) * ROUBLE
    assert judge(called, forward(SELL, 13_600, 1), immediacy) is Verdict.PASSES_NOW
    with rule_refuses(reason="SINGLE_LIMIT"):
        judge(called, forward(SELL, 13_500, 1), immediacy)


@pytest.mark.parametrize(
    ("order", "reduces"),
    [
        (forward(BUY, 15_000, 19), True),
        (forward(BUY, 15_000, 20), False),
        (forward(SELL, 15_000, 1), False),
        (forward(BUY, 0, 1, contract=SWAP), False),
        (forward(BUY, 15_000, 1, swap=SWAP), True),
    ],
)
def test_a_forward_or_a_swap_counts_its_fill_only_if_it_reduces_the_position(order, reduces):
    assert order.may_count_fill(sold_ten_tonnes(0), Immediacy.IOC) is reduces


@pytest.mark.parametrize("immediacy", Immediacy)
def test_a_secured_order_needs_its_goods_or_its_cash_however_soon_it_ends(immediacy):
    rich, category_c = portfolio(16_499, tonnes=2), dealer(Category.C)
    assert judge(rich, forward(SELL, 15_000, 2, secured=True), immediacy) is Verdict.COVERED
    with rule_refuses(reason="NOT_ENOUGH_GOODS", needed=Quantity(3 * TONNE), short=Quantity(TONNE), date=IN_TEN_DAYS):
        judge(rich, forward(SELL, 15_000, 3, secured=True), immediacy)
    with rule_refuses(reason="NOT_ENOUGH_COLLATERAL", needed=Money(16_500 * ROUBLE), short=Money(ROUBLE)):
        judge(rich, forward(BUY, 15_000, 1, category_c), immediacy)


def test_a_replace_of_a_forward_is_tested_without_the_old_order():
    old = forward(SELL, 15_000, 2, secured=True)
    held = portfolio(0, tonnes=2).after(old.reserved())
    new = replace(forward(SELL, 15_010, 2, secured=True), replaced=old.effect)
    assert judge(held, new) is Verdict.PASSES_NOW
