from decimal import Decimal
from math import sqrt

import QuantLib as ql

from cornex import models
from tests.market import BRENT, day, refused

FLAT = models.VolatilityCurve(a=Decimal(40))


def points(**volatilities):
    return [models.VolatilityPoint(strike=Decimal(k[1:]), volatility=Decimal(v)) for k, v in volatilities.items()]


def list_series(market, **changes):
    terms = {"code": "BR-W", "future": BRENT, "expiry": day("03-02"), "strikes": [105, 100, 60], "curve": FLAT}
    return market.operator.settlement.create_option_series(**terms | changes)


def prices(client, series="BR-W", **which):
    return {(each.kind, each.strike): each for each in client.settlement.list_option_prices(series=series, **which)}


def assert_agrees(price, formula, deviation):
    kind = ql.Option.Call if price.kind == "call" else ql.Option.Put
    assert abs(float(price.price) - formula(kind, float(price.strike), float(price.future_price), deviation)) <= 0.005


def test_options_are_priced_at_each_clearing_from_their_listing_to_their_expiry(market):
    a, settlement = market.trader("A"), market.operator.settlement
    given = models.OptionQuote(kind="call", strike=Decimal(100), price=Decimal("1.23"))
    assert list_series(market, listing_prices=[given]).model == "black"
    first = prices(a)
    assert (first["call", 100].price, first["put", 100].price, first["put", 100].clause) == (
        given.price,
        Decimal("0.98"),
        "5",
    )
    with refused("UNKNOWN_CONTRACT"):
        a.buy(1, 1, contract="BR-W")
    a.buy(103, 1)
    settlement.update_option_series(series="BR-W", strikes=[102], table=points(k110=70, k100=50))
    market.restart()
    market.at("14:00")
    fixed = prices(a)
    assert (len(fixed), fixed["call", 102].volatility, fixed["put", 60].volatility) == (8, 54, 50)
    for each in fixed.values():
        assert (each.clause, each.future_price, each.seconds_left) == ("11", 103, 103_800)
        assert_agrees(each, ql.blackFormula, float(each.volatility) / 100 * sqrt(103_800 / 86_400 / 365))

    market.at("03-03 14:00")
    last = prices(a)
    assert [last[option].price for option in (("call", 60), ("call", 105), ("put", 105))] == [43, 0, 2]
    assert {(each.trading_day, each.period) for each in last.values()} == {(day("03-02"), "evening")}
    assert len(list(a.settlement.list_option_prices(series="BR-W", history=True))) == 8 * 5
    with refused("CONTRACT_EXPIRED"):
        settlement.update_option_series(series="BR-W", curve=FLAT)


def test_options_on_a_price_that_may_be_negative_use_bachelier_and_bad_terms_are_refused(sqlite_market):
    market = sqlite_market
    market.list_future("WTI", listing_price=Decimal(-5), negative_prices=True)
    assert list_series(market, future="WTI", strikes=[-6, 0]).model == "bachelier"
    for each in prices(market.operator).values():
        assert_agrees(each, ql.bachelierBlackFormula, 40 * sqrt(each.seconds_left / 86_400 / 365))
    skewed = market.operator.settlement.update_option_series(series="BR-W", curve=models.VolatilityCurve(d=Decimal(-2)))
    assert (skewed.curve.a, skewed.curve.d) == (40, -2)
    stranger = models.OptionQuote(kind="put", strike=Decimal(1), price=Decimal(1))
    for reason, change in (
        ("SERIES_EXISTS", {"code": "BR-W"}),
        ("BAD_MODEL", {"future": "WTI", "model": "black"}),
        ("BAD_DATES", {"expiry": day("03-06")}),
        ("BAD_DATES", {"future": "WTI", "expiry": day("06-21")}),
        ("OUT_OF_BOUNDS", {"strikes": []}),
        ("OUT_OF_BOUNDS", {"strikes": [0]}),
        ("OFF_STEP", {"strikes": [Decimal("100.001")]}),
        ("BAD_VOLATILITY", {"curve": None}),
        ("BAD_VOLATILITY", {"table": points(k100=30)}),
        ("OUT_OF_BOUNDS", {"curve": models.VolatilityCurve(a=Decimal(30), c=Decimal(-1))}),
        ("BAD_OPTION", {"listing_prices": [stranger]}),
    ):
        with refused(reason):
            list_series(market, **{"code": "NEW"} | change)
    assert [each.code for each in market.operator.settlement.list_option_series()] == ["BR-W"]


def test_a_series_whose_last_day_becomes_a_day_off_expires_on_the_day_before(sqlite_market):
    list_series(sqlite_market)
    sqlite_market.operator.registry.set_calendar_day(date=day("03-02"), business_day=False)
    sqlite_market.at("19:05")
    last = prices(sqlite_market.operator)
    assert [(last["put", strike].price, last["put", strike].seconds_left) for strike in (100, 105)] == [(0, 0), (5, 0)]
