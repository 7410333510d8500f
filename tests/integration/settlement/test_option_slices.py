"""Options are priced after their futures, a few series to each commit."""

from decimal import Decimal

from cornex import models
from cornex_settlement.options import keeper
from tests.commits import between_slices, commits_of
from tests.market import BRENT, day, moscow
from tests.outages import RealClock


def list_series(market, *codes):
    curve = models.VolatilityCurve(a=Decimal(20))
    for code in codes:
        terms = {"future": BRENT, "expiry": day("06-17"), "strikes": [Decimal(100)], "curve": curve}
        market.operator.settlement.create_option_series(code=code, **terms)


def test_the_futures_prices_are_committed_before_all_options_are_priced(market, monkeypatch):
    monkeypatch.setattr(keeper, "STRIKES_A_SLICE", 1)
    list_series(market, *"DCBA")
    with commits_of(market, "settlement") as commits:
        market.at("14:01")

    assert commits[0][0] == "PricesFixed"
    assert commits[0].count("OptionPricesFixed") < 4
    fixed = [event.prices[0] for event in market.events("settlement", "OptionPricesFixed")][4:]
    assert [(each.series, each.period) for each in fixed] == [(code, "intraday") for code in "ABCD"]


def test_a_change_of_a_series_does_not_count_for_a_clearing_that_has_yet_to_price_it(quick_market, monkeypatch):
    settlement = quick_market.operator.settlement
    list_series(quick_market, "A")
    with monkeypatch.context() as patch:
        patch.setattr(keeper.OptionKeeper, "price_slice", lambda *_: None)
        quick_market.at("14:01")
    settlement.update_option_series(series="A", strikes=[Decimal(110)], curve=models.VolatilityCurve(a=Decimal(30)))

    calls = (each for each in settlement.list_option_prices(series="A") if each.kind == "call")
    assert [(each.period, each.strike, each.volatility) for each in calls] == [
        ("intraday", 100, 20),
        ("listing", 110, 30),
    ]


def test_an_operators_price_between_two_slices_overrules_all_orders_so_far(new_market, monkeypatch):
    clock = RealClock(monkeypatch, "13:59:00")
    market = new_market(clock="real")
    settlement, bidder = market.operator.settlement, market.trader("A")
    with between_slices(market, "settlement"):
        clock.set("13:59:05")
        bidder.buy(100, 1)
        clock.set("13:59:10")
        settlement.set_price(contract=BRENT, price=Decimal(50), reason="A crash", confirmed=True)
    given = settlement.get_price(contract=BRENT)
    clock.run(market, "14:00:01")
    assert (settlement.get_price(contract=BRENT).price, given.fixed_at) == (50, moscow("13:59:10"))
