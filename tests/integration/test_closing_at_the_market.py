"""An order that never rests is also tested as if it had filled (NCC 11.5). A contract's market risk is 10,000."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from cornex import CornexError
from tests.grain import T3, trade
from tests.market import BRENT, contract_terms, place, refused

GOLD = "GOLD-6.27"


def short_ten(market, *contracts):
    """A sells ten of each with nothing to spare, and then the price rises by 4."""
    market.without_fees()
    a, b = market.trader("A", 100_000 * len(contracts)), market.trader("B")
    for contract in contracts:
        b.buy(100, 10, contract=contract)
        a.sell(100, 10, contract=contract)
    for contract in contracts:
        market.operator.settlement.set_price(contract=contract, price=Decimal(104), reason="A test")
    assert a.clearing.get_account().single_limit == -44_000 * len(contracts)
    return a, b


@pytest.mark.parametrize("kind", ["ioc", "fok"])
def test_a_member_under_a_negative_limit_buys_at_the_best_offer_and_the_preview_says_so(quick_market, kind):
    a, b = short_ten(quick_market, BRENT)
    b.sell(105, 5)
    terms = {"contract": BRENT, "side": "buy", "price": Decimal(105), "quantity": 1}
    resting, at_once = a.clearing.preview_order(**terms), a.clearing.preview_order(**terms, type=kind)
    assert [(each.passes, each.before, each.after, each.after_fill) for each in (resting, at_once)] == [
        (False, -44_000, -45_000, -34_600),
        (True, -44_000, -45_000, -34_600),
    ]
    with refused("SINGLE_LIMIT", "As an IOC order it would pass") as caught:
        a.buy(105, 1)
    assert (caught.value.clause, caught.value.message) == ("NCC 11.5", resting.refusal.message)
    assert caught.value.values.items() >= {"account": "A", "limit_after": "-45000.00", "shortfall": "45000.00"}.items()
    assert a.buy(105, 1, type=kind).order.filled == 1
    assert a.clearing.get_account().single_limit == -34_600


def test_the_orders_of_one_batch_do_not_count_on_the_same_relief(quick_market):
    a, b = short_ten(quick_market, BRENT)
    b.sell(105, 30)
    outcomes = a.batch(*(place("buy", price, 10, type="ioc") for price in (105, 105, 104))).outcomes
    assert [each.refusal.reason if each.refusal else each.result.order.filled for each in outcomes] == [
        10,
        "SINGLE_LIMIT",
        "SINGLE_LIMIT",
    ]
    assert a.clearing.get_account().single_limit == 50_000


def test_orders_on_two_shards_together_lose_no_more_than_the_limit_before_market_risk(new_market):
    market = new_market(settings={"shards": {"matching": 2, "contracts": {"*": 1, "GOLD*": 0}}})
    market.operator.registry.create_contract(contract=contract_terms(code=GOLD))
    a, b = short_ten(market, BRENT, GOLD)
    for contract in (BRENT, GOLD):
        b.sell(114, 10, contract=contract)

    def close(contract):
        """It loses 100,000 of the 120,000 that A has, and frees 104,000."""
        try:
            return a.buy(114, 10, contract=contract, type="fok").order.status
        except CornexError as refusal:
            return refusal.reason

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(close, (BRENT, GOLD))) == ["SINGLE_LIMIT", "filled"]
    assert a.clearing.get_account().single_limit == -84_000
    market.assert_verifies()


def test_a_forward_sale_is_bought_back_at_once_under_a_negative_limit(grain):
    seller, buyer = grain.firm("S", 30_000), grain.firm("B", 10_000_000, tonnes=100)
    trade(buyer, seller, 1)
    grain.price(16_500)
    buyer.sell(16_500, 1)
    before = seller.own().single_limit
    preview = seller.clearing.preview_order(contract=T3, side="buy", price=Decimal(16_500), quantity=1, type="ioc")
    with refused("SINGLE_LIMIT", "As an IOC order it would pass"):
        seller.buy(16_500, 1)
    assert seller.buy(16_500, 1, type="ioc").order.filled == 1
    assert (before < 0, preview.passes, preview.after_fill, seller.own().single_limit) == (True, True, 13_500, 13_500)
