"""With nothing but the defaults, prices follow the market and the operator, and never leave a position unmargined."""

import asyncio
from decimal import Decimal

import pytest

from tests.grain import T0, T3, WHEAT, trade
from tests.market import BRENT, day, refused
from tests.outages import cut_off, move_alone


@pytest.mark.parametrize("at_next_clearing", [False, True])
def test_no_trade_from_before_the_operators_price_brings_the_old_price_back(quick_market, at_next_clearing):
    a, b, settlement = quick_market.trader("A"), quick_market.trader("B"), quick_market.operator.settlement
    quick_market.list_future("FAR")
    settlement.set_main_contract(contract="FAR", main_contract=BRENT, corridor=1)

    def deal(price, contract):
        a.buy(price, 1, contract=contract)
        b.sell(price, 1, contract=contract)

    def prices():
        return [a.settlement.get_price(contract=code).price for code in (BRENT, "FAR")]

    deal(101, BRENT)
    deal(101, "FAR")
    settlement.set_price(contract=BRENT, price=50, reason="A crash", at_next_clearing=at_next_clearing, confirmed=True)
    quick_market.at("14:01")
    after_the_crash = prices()
    assert after_the_crash == [50, 51 if at_next_clearing else 50]
    quick_market.restart()
    quick_market.at("19:05")
    assert prices() == after_the_crash
    deal(52, BRENT)
    quick_market.at("03-02 14:01")
    assert prices()[0] == 52


def test_orders_that_the_operators_price_leaves_outside_the_range_set_no_price(quick_market):
    a = quick_market.trader("A")
    a.buy(99, 1)
    a.sell(101, 1)
    quick_market.operator.settlement.set_price(contract=BRENT, price=50, reason="A crash", confirmed=True)
    quick_market.at("19:05")
    assert [each.price for each in a.settlement.list_prices(contract=BRENT)] == [100, 50, 50, 50]


def test_an_older_trade_that_reaches_settlement_after_the_operators_price_does_not_count(quick_market, monkeypatch):
    a, b = quick_market.trader("A"), quick_market.trader("B")
    runtime = quick_market.runtime("settlement")
    with cut_off(monkeypatch, "settlement", "matching"), monkeypatch.context() as patch:
        patch.setattr(runtime.consumers, "refresh", lambda *_: asyncio.sleep(0))
        a.buy(101, 1)
        b.sell(101, 1)
        move_alone(quick_market, "settlement", "10:01")
        quick_market.operator.settlement.set_price(contract=BRENT, price=95, reason="News")
    quick_market.at("14:01")
    assert a.settlement.get_price(contract=BRENT).price == 95


def test_a_future_that_may_go_negative_needs_margin_and_can_move_at_zero(quick_market):
    a, operator = quick_market.trader("A", 150_000), quick_market.operator
    with refused("MISSING_FIELD", "risk floor"):
        quick_market.list_future("ZERO", negative_prices=True, listing_price=0)
    assert quick_market.list_future("BELOW", negative_prices=True, listing_price=-5).risk_floor == 5
    assert quick_market.list_future("WTI", negative_prices=True, listing_price=20).risk_floor == 20
    assert operator.registry.set_risk_parameters(contract="WTI", risk_floor=0).risk_floor == 20
    operator.settlement.set_price(contract="WTI", price=0, reason="A glut", confirmed=True)
    with refused("SINGLE_LIMIT"):
        a.buy(0, 76, contract="WTI")
    a.buy(-2, 75, contract="WTI")
    assert a.clearing.get_account().single_limit == 0

    quick_market.list_future("PENNY", listing_price=Decimal("0.09"))
    book = a.matching.get_book(contract="PENNY")
    assert (book.lowest_price, book.highest_price) == (Decimal("0.08"), Decimal("0.10"))


def commodity_price(grain):
    return [15_000, *(each.price for each in grain.operator.settlement.list_commodity_prices(commodity="WHEAT"))][-1]


def sources(grain, commodity="WHEAT"):
    standings = grain.operator.settlement.list_contract_standings(commodity=commodity)
    return [each.contract for each in standings if each.price_source]


def test_a_commodity_follows_its_first_forward_until_the_operator_overrules_or_stops_that(postgres_grain):
    grain, settlement = postgres_grain, postgres_grain.operator.settlement
    buyer, seller = grain.firm("A", 10**7), grain.firm("B", 10**7, tonnes=100)
    assert sources(grain) == [T0]
    trade(buyer, seller, 1, T0, 14_000)
    trade(buyer, seller, 1, T3, 16_000)
    grain.at("03-02 10:00")
    assert commodity_price(grain) == 14_000

    trade(buyer, seller, 1, T0, 14_500)
    grain.price(12_000)
    grain.at("03-03 10:00")
    assert commodity_price(grain) == 12_000

    with refused("NOT_THE_SOURCE", T0):
        settlement.set_price_source(contract=T3, stop=True)
    settlement.set_price_source(contract=T0, stop=True)
    grain.operator.registry.create_commodity_contract(code="LATER", goods=WHEAT, settlement_days=4)
    trade(buyer, seller, 1, T0, 12_500)
    grain.market.restart()
    grain.at("03-04 10:00")
    assert (commodity_price(grain), sources(grain)) == (12_000, [])


@pytest.mark.parametrize("heir", [T0, T3])
def test_when_the_source_ends_its_secondary_or_the_first_listed_takes_over_at_the_commoditys_price(grain, heir):
    buyer, seller, settlement = grain.firm("A", 10**7), grain.firm("B", 10**7, tonnes=100), grain.operator.settlement
    grain.operator.registry.create_commodity_contract(code="DATED", goods=WHEAT, settlement_date=day("03-01"))
    grain.operator.registry.create_commodity_contract(code="A-LATER-ONE", goods=WHEAT, settlement_days=4)
    settlement.set_price_source(contract="DATED")
    if heir == T3:
        settlement.set_main_contract(contract=T3, main_contract="DATED", corridor=5000)
    trade(buyer, seller, 1, "DATED", 14_000)
    grain.at("03-01 16:01")
    grain.market.restart()
    grain.at("03-02 10:00")
    assert sources(grain) == [heir]
    (followed,), aligned = settlement.list_commodity_prices(), settlement.get_price(contract=heir)
    assert [(each.reason, each.explanation.key) for each in (followed, aligned)] == [
        ("The settlement price of DATED, by clause 9.1.", "price_reason.from_source"),
        ("It became the source of the price of WHEAT.", "price_reason.became_source"),
    ]
    buyer.buy(13_000, 1, contract=heir)
    grain.at("03-03 10:00")
    assert commodity_price(grain) == 14_000
