from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.acceleration import bring_forward, goods_bought, settled_in_cash
from cornex_clearing.domain.defaults.compensation import (
    Claim,
    Compensated,
    Purchases,
    claim_of,
    compensate,
    compensation,
)
from cornex_clearing.domain.defaults.cover_check import check_cover, uncovered_goods
from cornex_clearing.domain.defaults.default import ClosingOrder, DefaultKind, Delivery
from cornex_clearing.domain.defaults.failed_deliveries import (
    GoodsPrices,
    Shortage,
    by_goods,
    charge_damages,
    end_sales,
    goods_of_the_house,
    left_to_compensate,
    shortages_of,
)
from cornex_clearing.domain.defaults.penalties import fine_for_sales
from cornex_clearing.domain.defaults.steps import Fine, Terminate
from cornex_clearing.domain.ledger import OWN_FUNDS, Balances
from cornex_clearing.domain.legs import Cover
from cornex_clearing.domain.limit.portfolio import GoodsAtHand
from cornex_clearing.domain.obligations import Origin
from cornex_core.side import Side
from tests.unit.defaults.scene import (
    PENALTY,
    PRICE,
    ROUBLE,
    TODAY,
    TONNE,
    account,
    default,
    forward,
    march,
    measures,
    obligation,
    particulars,
    portfolio,
    postings,
)

FAILED = default(DefaultKind.DELIVERY)


def short(tonnes, code="A", goods="W"):
    return Shortage(code, account(code) if code else None, goods, tonnes * TONNE)


def claim(code, tonnes, spare=None):
    return {code: Claim(account(code), tonnes * TONNE, (tonnes if spare is None else spare) * TONNE)}


def ended(steps):
    return [(each.obligation, each.size // TONNE) for each in steps if isinstance(each, Terminate)]


def check(at_hand, contracts, buy_ins=()):
    """Each contract is tonnes bought and a day. The check is for the 2nd and the 3rd."""
    legs = [forward(tonnes, day, cover=Cover.AT_THE_CHECK) for tonnes, day in contracts]
    sales = [obligation("A", tonnes, day) for tonnes, day in contracts if tonnes < 0 and day in (2, 3)]
    uncovered = uncovered_goods(portfolio(0, *legs, W=at_hand), last_date=march(3))
    return [failed for each in uncovered for failed in check_cover(each, sales, buy_ins)]


def buy_in(lots, day, goods="W", place="A"):
    return ClosingOrder(goods, Side.BUY, lots, Delivery(place, march(day)))


@pytest.mark.parametrize(
    ("at_hand", "contracts", "buy_ins"),
    [
        (100, [(-60, 3), (-40, 3), (-500, 4)], []),
        (99, [(-100, 3)], [buy_in(10, 3)]),
        (100, [(-60, 3), (-50, 3), (-40, 3)], [buy_in(5, 3)]),
        (50, [(-50, 3), (-40, 2)], [buy_in(5, 3)]),
        (0, [(-10, 2), (-20, 3), (-30, 3)], [buy_in(1, 2), buy_in(5, 3)]),
        (0, [(-50, 3), (50, 3)], []),
        (0, [(-50, 2), (50, 3)], [buy_in(5, 2)]),
    ],
)
def test_each_contract_is_covered_whole_or_fails_whole_the_earliest_first(at_hand, contracts, buy_ins):
    failures = check(at_hand, contracts)
    assert [each.buy_in for each in failures] == buy_ins
    assert all(each.sale.quantity == sum(sale.size for sale in each.contracts) for each in failures)


@pytest.mark.parametrize(
    ("being_bought", "fails"), [(buy_in(5, 1), False), (buy_in(5, 1, goods="V"), True), (buy_in(5, 1, place="B"), True)]
)
def test_an_earlier_failure_that_is_being_bought_in_makes_no_other_contract_fail(being_bought, fails):
    assert bool(check(30, [(-50, 1), (-30, 3)], [being_bought])) is fails


def test_each_failed_sale_is_fined_in_full_and_only_once():
    fresh, fined = (obligation("A", -300), obligation("A", -200)), obligation("A", -100, failed=True)
    steps = fine_for_sales(FAILED, [*fresh, fined], PRICE, PENALTY)
    assert (steps[0].amount, steps[0].contracts) == (513_699, fresh)
    assert particulars(steps) == ["500.000 x 15000.00 x 1 x 0.25 / 365"]
    assert fine_for_sales(FAILED, [fined], PRICE, PENALTY) == []


def test_sales_that_failed_the_check_are_terminated_first_and_then_the_latest():
    failed, early, late = obligation("A", -10, failed=True), obligation("A", -30), obligation("A", -30, price=14_000)
    result = end_sales(FAILED, short(25), [failed, early, late], GoodsPrices(PRICE, PENALTY))
    assert (ended(result.steps), result.unpaid) == ([(failed, 10), (late, 15)], 360_000 * ROUBLE)
    assert [each.contracts for each in result.steps if isinstance(each, Fine)] == [(late,)]
    assert measures(result.steps) == [("penalty", Fraction("308.22"))]


def test_the_houses_own_goods_go_to_the_members_shortages_in_order_of_code():
    (shortages,) = by_goods([short(30, "B"), short(5, ""), short(20, "A")]).values()
    left = [(each.trade_account, missing // TONNE) for each, missing in left_to_compensate(shortages, 35 * TONNE)]
    assert left == [("", 5), ("A", 0), ("B", 15)]


@pytest.mark.parametrize(
    ("legs", "stored", "usable"),
    [([], 7, 7), ([forward(-5, day=3)], 7, 2), ([forward(-9)], 7, 0), ([forward(3), forward(-3, day=9)], 0, 3)],
)
def test_the_house_uses_the_goods_that_it_has_free_or_that_are_due_to_it_today(legs, stored, usable):
    assert goods_of_the_house(portfolio(0, *legs, code="", W=stored), "W") == usable * TONNE


def test_a_shortage_is_of_the_days_net_and_goods_that_are_no_collateral_are_delivered_too():
    seller = portfolio(0, forward(-50), forward(10), forward(-90, day=2), forward(-5, goods="V"), V=5)
    seller = replace(seller, goods={**seller.goods, ("A", "W"): GoodsAtHand(15 * TONNE, is_collateral=False)})
    assert list(shortages_of(seller)) == [Shortage("A", seller.account, "W", 25 * TONNE)]
    assert list(shortages_of(portfolio(0, forward(-5), code=""))) == [short(5, "")]


@pytest.mark.parametrize(("stored", "sold_on", "spare"), [(0, 0, 20), (0, 15, 5), (0, 30, 0), (100, 30, 20)])
def test_a_claim_is_spare_as_far_as_no_later_sale_needs_it(stored, sold_on, spare):
    buyer = portfolio(0, forward(20), forward(-sold_on, day=9, cover=Cover.AT_THE_CHECK), W=stored)
    assert claim_of(buyer, "A", "W") == Claim(buyer.account, 20 * TONNE, spare * TONNE)


def test_the_worked_example_of_compensation():
    assert compensation(500 * TONNE, 1_540_000, -750_000_000) == 20_000_000


@pytest.mark.parametrize("price", [15_400, 14_600])
def test_a_buyer_gets_the_difference_from_the_settlement_price_either_way(price):
    buyers = compensate(Purchases("W", [obligation("B", 500)]), claim("B", 500), 500 * TONNE, price * ROUBLE, TODAY)
    assert (buyers.paid, buyers.forgone) == (200_000 * ROUBLE, 7_500_000 * ROUBLE)
    assert Balances().draft().post(*buyers.payments).cash(account("B")) == buyers.paid


@pytest.mark.parametrize(("missing", "lost"), [(10, [("C", 10)]), (50, [("C", 20), ("D", 20), ("B", 10)])])
def test_a_buyer_that_has_sold_the_goods_on_loses_them_last_and_one_that_passes_them_on_today_never(missing, lost):
    purchases = Purchases("W", [obligation(code, 20) for code in "ABCD"])
    claims = claim("B", 20, spare=0) | claim("C", 20) | claim("D", 20)
    buyers = compensate(purchases, claims, missing * TONNE, PRICE, TODAY)
    assert [(each.account, tonnes) for each, tonnes in ended(buyers.terminations)] == lost


def test_purchases_are_read_only_as_far_as_needed_and_none_is_terminated_twice():
    first, second, third = (obligation("B", 20) for _ in range(3))
    unread = iter([first, second, third])
    purchases = Purchases("W", unread)
    for expected in ([(first, 15)], [(first, 5), (second, 10)]):
        buyers = compensate(purchases, claim("B", 60), 15 * TONNE, PRICE, TODAY)
        assert ended(buyers.terminations) == expected
        for each in buyers.terminations:
            purchases.note(each)
    assert list(unread) == [third]


@settings(derandomize=True)
@given(
    st.lists(st.tuples(st.sampled_from("BCD"), st.integers(1, 30)), max_size=8),
    st.fixed_dictionaries({code: st.tuples(st.integers(0, 40), st.integers(0, 40)) for code in "BCD"}),
    st.integers(0, 150),
)
def test_claims_are_terminated_for_all_that_is_missing_and_no_buyer_loses_more_than_its_net(bought, sold, missing):
    purchases, claims = [obligation(*each) for each in bought], {}
    for code, (today, later) in sold.items():
        if (net := sum(tonnes for buyer, tonnes in bought if buyer == code) - today) > 0:
            claims |= claim(code, net, spare=max(0, net - later))
    buyers = compensate(Purchases("W", purchases), claims, missing * TONNE, PRICE, TODAY)
    assert buyers.quantity == min(missing * TONNE, sum(each.net for each in claims.values()))
    for code, each in claims.items():
        assert sum(lost.size for lost in buyers.terminations if lost.obligation.account == code) <= each.net
    for each in purchases:
        assert sum(lost.size for lost in buyers.terminations if lost.obligation is each) <= each.size


def test_the_defaulter_makes_the_house_whole():
    price = 15_400 * ROUBLE
    buyers = compensate(Purchases("W", [obligation("B", 100)]), claim("B", 100), 60 * TONNE, price, TODAY)
    steps = charge_damages(FAILED, short(100), 1_500_000 * ROUBLE, buyers, price)
    assert measures(steps) == [("own_goods_used", None), ("compensation", 24_000), ("damages", 40_000)]
    assert particulars(steps) == [
        "40.000 of W",
        "60.000 at 15400.00, against 900000.00 payable",
        "24000.00 paid + 900000.00 not received + 616000.00 of own goods - 1500000.00 not paid to the defaulter",
    ]
    assert Balances().draft().post(*postings(steps)).of(OWN_FUNDS) == 40_000 * ROUBLE


def test_the_defaulter_gets_nothing_if_its_failure_leaves_the_house_better_off():
    steps = charge_damages(FAILED, short(100), 1_600_000 * ROUBLE, Compensated(), PRICE)
    assert (measures(steps), postings(steps)) == ([("own_goods_used", None)], [])


def test_an_accelerated_contract_is_due_today_and_the_house_carries_it_to_its_own_date():
    sale = obligation("A", -10, day=9, failed=True)
    early = bring_forward(sale, TODAY)
    assert (early.leg, early.source.origin, early.failed) == (forward(-10), Origin.ACCELERATION, True)
    assert early.house_legs == (replace(forward(10), vat=0), replace(forward(-10, day=9), vat=0))
    assert goods_bought([obligation("A", 30), sale, obligation("A", -5, goods="V")]) == {"V": 0, "W": 30 * TONNE}


@pytest.mark.parametrize(("house_free", "own_free", "sold"), [(-50, 50, 30), (-20, 50, 20), (-50, 10, 10), (5, 50, 0)])
def test_only_goods_that_the_house_lacks_and_the_buyer_can_spare_are_settled_in_cash(house_free, own_free, sold):
    assert settled_in_cash(30, house_free, own_free) == sold
