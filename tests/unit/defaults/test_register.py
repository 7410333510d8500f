from dataclasses import replace

import pytest

from cornex_clearing.domain.defaults.default import (
    MAX_ITEMISED_MEASURES,
    MAX_MEASURES,
    ClosingOrder,
    DefaultKind,
    Delivery,
    FailedSale,
    Measure,
    MeasureKind,
)
from cornex_clearing.domain.defaults.register import UnsettledDefaults
from cornex_core.explanation import Explanation
from cornex_core.side import Side
from tests.unit.defaults.scene import CALENDAR, at, default, march

NOW, WHY = at("15:00"), Explanation("regime.nothing_left")


def failed_sale(day=3):
    delivery = Delivery("A", march(day))
    orders = (ClosingOrder("W", Side.BUY, 5, delivery),)
    return default(DefaultKind.DELIVERY, sale=FailedSale("W", 50_000, delivery), orders=orders)


def borne(number, amount, **more):
    made = default(number=number, **{"active": False} | more)
    for kind in (MeasureKind.FUND_CONTRIBUTION, MeasureKind.HOUSE_CAPITAL, MeasureKind.OTHER_MEMBERS):
        made.record(NOW, Measure(kind, "NCC 16.15", WHY, amount // 2))
    return made


def test_an_account_is_under_the_regime_while_any_of_its_defaults_is_closing():
    call, sale, others = default(DefaultKind.MARGIN_CALL), default(number=2), default(account="B", number=3)
    register = UnsettledDefaults([call, sale, others])
    for each in (call, sale):
        each.set_regime(NOW)
    call.with_matching = True
    assert (register.awaits_matching("A"), register.waiting_for_offers()) == (True, [sale])
    call.lift_regime(NOW, WHY)
    assert (register.holds_regime("A"), register.awaits_matching("A"), register.holds_regime("B")) == (
        True,
        False,
        False,
    )
    sale.lift_regime(NOW, WHY)
    register.close(call)
    assert (register.holds_regime("A"), register.of("A")) == (False, [sale])
    assert [each.measure.clause for each in call.measures] == ["NCC Supplement 1.2", "NCC 16.4"]


@pytest.mark.parametrize(
    ("owed", "has_debt", "states"),
    [
        (500, False, [(300, True), (200, True)]),
        (250, False, [(50, True), (200, True)]),
        (150, False, [(0, False), (150, True)]),
        (0, True, [(0, False), (0, True)]),
        (0, False, [(0, False), (0, False)]),
    ],
)
def test_the_earliest_failed_payment_is_repaid_first_and_each_stays_open_until_then(owed, has_debt, states):
    defaults = borne(1, 300), borne(2, 200)
    register = UnsettledDefaults(defaults)
    assert [changed for _, changed in register.restate("A", owed, has_debt)] == [is_open for _, is_open in states[::-1]]
    assert [(each.to_repay, each.open) for each in defaults] == states
    assert register.restate("A", owed, has_debt) == [(each, False) for each in defaults[::-1] if each.open]


def test_an_active_default_is_open_without_awaiting_payment():
    UnsettledDefaults([active := borne(1, 300, active=True)]).restate("A", 300, has_debt=True)
    assert (active.open, active.awaits_payment, active.to_repay) == (True, False, 300)


def test_a_buy_in_counts_down_even_once_the_record_takes_no_more_trades():
    sale = failed_sale()
    for _ in range(MAX_MEASURES):
        sale.record_trade(NOW, MeasureKind.CLOSING_TRADE, 0, WHY)
    sale.record_trade(NOW, MeasureKind.BALANCING_TRADE, 2, WHY)
    sale.record(NOW, Measure(MeasureKind.PENALTY, "NCC 16.7", WHY, 7))
    assert (len(sale.measures), sale.orders[0].lots, sale.penalty) == (MAX_MEASURES + 1, 3, 7)


@pytest.mark.parametrize(("due", "today", "new"), [(13, 10, 15), (13, 13, 15), (13, 14, 13), (12, 10, 12)])
def test_a_buy_in_moves_with_its_sale_from_a_coming_day_off(due, today, new):
    sale, expected = failed_sale(due), failed_sale(new)
    assert sale.follow_calendar(CALENDAR, march(today)) is (new != due)
    assert (sale.sale, sale.orders) == (expected.sale, expected.orders)


def test_only_failed_sales_have_a_day():
    sale = failed_sale(3)
    register = UnsettledDefaults([sale, replace(default(), default_id=2)])
    assert [register.sales_due_by(march(day)) for day in (2, 3)] == [[], [sale]]


def test_only_the_first_offer_for_its_present_orders_finds_a_default():
    sale, other = failed_sale(), default(DefaultKind.MARGIN_CALL, account="B", number=2)
    other.orders = (ClosingOrder("W", Side.SELL, 1), ClosingOrder("F", Side.SELL, 1))
    sale.closing = other.closing = True
    register = UnsettledDefaults([sale, other])
    assert [register.take_awaiting("W", Side.SELL) for _ in range(2)] == [[sale], []]
    other.orders = other.orders[1:]
    for each in (sale, other):
        register.awaits_offers(each)
    assert (register.take_awaiting("W", Side.BUY), register.take_awaiting("F", Side.BUY)) == ([], [other])
    register.close(other)
    register.close(sale)
    assert register.take_awaiting("W", Side.SELL) == []


def test_a_full_record_takes_no_more_itemised_measures_but_all_that_its_sums_need():
    made = default()
    for _ in range(MAX_ITEMISED_MEASURES + 1):
        made.record(NOW, Measure(MeasureKind.OWN_ACCOUNTS, "NCC 16.15", WHY, 1))
    made.record(NOW, Measure(MeasureKind.HOUSE_CAPITAL, "NCC 16.15", WHY, 7))
    assert (len(made.measures), made.borne_by_funds) == (MAX_ITEMISED_MEASURES + 1, 7)
    assert not made.record_trade(NOW, MeasureKind.CLOSING_TRADE, 1, WHY)
