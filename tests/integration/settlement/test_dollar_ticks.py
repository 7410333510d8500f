"""A tick is worth ten cents, so a move of 1.00 is ten dollars."""

from decimal import Decimal

from tests.market import day
from tests.outages import cut_off, move_alone


def set_rate(market, roubles):
    market.operator.registry.set_currency(code="USD", rate=Decimal(roubles), haircut=Decimal(0))


def scene(market):
    set_rate(market, 80)
    assert market.list_future("OIL", tick_value=Decimal("0.1"), tick_currency="USD").listing_rate == 80
    a, b = market.trader("A"), market.trader("B")

    def trade(side, price, quantity):
        a.order(side, price, quantity, "OIL")
        b.order("sell" if side == "buy" else "buy", price, quantity, "OIL")

    return a, trade


def test_a_dollar_tick_value_is_reset_at_each_clearing_and_values_old_prices_too(market):
    a, trade = scene(market)
    trade("buy", 101, 2)
    trade("buy", 102, 1)
    set_rate(market, 90)
    market.operator.settlement.set_price(contract="OIL", price=Decimal(103), reason="News")
    assert a.clearing.get_account().positions[0].mark == (2 * 2 + 1) * 800
    market.restart()
    market.at("14:00")
    set_rate(market, 100)
    price = a.settlement.get_price(contract="OIL")
    assert (price.price, price.rate, price.tick_value) == (102, 90, 9)
    assert a.clearing.get_account().positions[0].market_risk == 3 * 102 * 900 * Decimal("0.1")
    market.at("15:00")
    trade("sell", 104, 3)
    market.restart()
    market.at("19:05")
    assert [(each.amount, each.rate) for each in a.clearing.list_variation_margins()] == [
        (2 * 900, 90),
        (6 * 1000, 100),
    ]
    market.restart()
    trade("buy", 104, 1)
    assert {(each.day, each.base) for each in a.fees.list_charges()} == {
        (day("03-01"), 80_000),
        (day("03-02"), 104_000),
    }


def test_a_clearing_that_is_fixed_late_still_takes_the_rate_of_its_time(quick_market, monkeypatch):
    a, trade = scene(quick_market)
    trade("buy", 101, 1)
    set_rate(quick_market, 85)
    quick_market.settle()
    with cut_off(monkeypatch, "settlement", "matching"):
        move_alone(quick_market, "matching", "14:00")
        move_alone(quick_market, "registry", "14:01")
        set_rate(quick_market, 99)
        quick_market.catch_up("settlement", "registry")
    quick_market.at("14:01")
    assert a.settlement.get_price(contract="OIL").rate == 85
