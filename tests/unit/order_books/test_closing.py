from dataclasses import replace
from fractions import Fraction

import pytest

from cornex_core.instrument import Market
from cornex_matching.domain.books.closing import CloseOut, PositionToClose, close_out
from cornex_matching.domain.books.order import IOC, ClearingTags
from cornex_matching.domain.trading_day.halts import Halt
from tests.market import day, moscow
from tests.unit.order_books.scene import (
    BUY,
    DATED_FORWARD,
    FORWARD,
    NOW,
    SELL,
    account,
    day_at,
    markets,
    new_engine,
    place,
    told,
)

SHORT_FUTURES = PositionToClose(Market.FUTURES, "BR", BUY, 5)
WHEAT_TO_SELL = PositionToClose(Market.COMMODITIES, "WHEAT-N", SELL, 5, "D-T", day("03-04"))


def close(engine, *positions, wanted=0, when="11:00", expires="23:00", **conditions):
    ordered = CloseOut(7, account("D"), positions, moscow(expires), wanted)
    return close_out(ordered, engine, markets(day_at(when), **conditions), moscow(when))


def test_a_closing_order_takes_all_that_the_book_offers_inside_the_range_and_never_rests():
    engine = new_engine()
    for price in (10_100, 11_000, 11_001):
        place(engine, "A", SELL, price, 2)
    (result,) = close(engine, SHORT_FUTURES)
    assert told(result) == [("placed", 4, 5), ("trade", 1, 10_100, 2), ("trade", 2, 11_000, 2), ("cancelled", 4, 0)]
    order = result.report.order
    assert (order.account.code, order.type, order.price, order.tags) == ("D", IOC, 11_000, ClearingTags(default_id=7))


@pytest.mark.parametrize(
    ("seller", "price", "circumstances"),
    [
        ("A", 11_001, {}),
        ("D", 10_000, {}),
        ("A", 10_000, {"when": "14:00"}),
        ("A", 10_000, {"halts": [Halt(1, "BR", "A fault", NOW)]}),
        ("A", 10_000, {"expires": "10:59:59"}),
    ],
    ids=["out of range", "its own offer", "closed", "halted", "too late"],
)
def test_no_order_is_placed_where_none_could_trade(seller, price, circumstances):
    engine = new_engine()
    place(engine, seller, SELL, price, 5)
    assert close(engine, SHORT_FUTURES, **circumstances) == []


def test_each_position_is_closed_by_its_own_markets_hours():
    engine = new_engine()
    place(engine, "A", SELL, 10_000, 5)
    place(engine, "A", BUY, 15_000, 5, instrument=FORWARD)
    for when, closed in (("16:30", "BR"), ("14:02", "W-T3")):
        results = close(engine, SHORT_FUTURES, replace(WHEAT_TO_SELL, settlement_date=day("03-04")), when=when)
        assert [each.report.order.instrument.code for each in results] == [closed]


def test_goods_are_sold_in_each_book_for_their_date_until_none_are_left():
    engine = new_engine()
    place(engine, "A", BUY, 15_000, 2, instrument=DATED_FORWARD)
    place(engine, "A", BUY, 15_000, 9, instrument=FORWARD)
    assert close(engine, replace(WHEAT_TO_SELL, settlement_date=day("03-05"))) == []
    reports = [each.report for each in close(engine, WHEAT_TO_SELL)]
    assert [(each.order.instrument.code, each.quantity, each.filled) for each in reports] == [
        ("W-0304", 5, 2),
        ("W-T3", 3, 3),
    ]


@pytest.mark.parametrize(
    ("wanted", "lots"),
    [(0, []), (1, [1]), (330_000_00, [2]), (330_000_01, [3]), (484_000_00, [3]), (484_000_01, [4]), (10**12, [5])],
)
def test_a_sale_to_raise_money_sells_the_fewest_lots_whose_price_with_vat_reaches_the_sum(wanted, lots):
    """NCC 17.5.2. Two lots bring 165,000 each, and any more 154,000."""
    engine = new_engine()
    place(engine, "A", BUY, 15_000, 2, instrument=FORWARD)
    place(engine, "B", BUY, 14_000, 9, instrument=FORWARD)
    sale = replace(WHEAT_TO_SELL, vat_rate=Fraction("0.1"))
    results = close(engine, sale, wanted=wanted)
    assert [each.report.filled for each in results] == lots
    assert all(each.report.order.tags == ClearingTags("D-T", secured=True, default_id=7) for each in results)


def test_what_one_sale_has_raised_is_not_raised_again_by_the_next():
    engine = new_engine()
    place(engine, "A", BUY, 15_000, 9, instrument=FORWARD)
    sale = replace(WHEAT_TO_SELL, lots=2, vat_rate=Fraction("0.1"))
    assert [each.report.filled for each in close(engine, sale, sale, sale, wanted=495_000_00)] == [2, 1]
