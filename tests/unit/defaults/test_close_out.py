from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.close_out import ClosingTerms, close_out, spans_markets
from cornex_clearing.domain.defaults.closing_hours import BookStates
from cornex_clearing.domain.defaults.closing_plans import AccountToClose
from cornex_clearing.domain.defaults.decisions import DecisionKind
from cornex_clearing.domain.defaults.default import ClosingOrder, DefaultKind, Delivery, FailedSale
from cornex_clearing.domain.legs import Cover
from cornex_clearing.domain.limit.changes import FuturesFill
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_core.instrument import Market
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side
from tests.unit.contracts import brent
from tests.unit.defaults.scene import DAY, PARTY, ROUBLE, TONNE, decided, default, forward, march, portfolio

TERMS = ClosingTerms(DAY, {"A": PARTY}, BookStates())


class Netted:
    """A margin model in which long and short months offset each other, at 10,000 for each contract left over."""

    no_exposure = 0

    def exposure(self, holding):
        return holding.position

    def market_risk(self, exposure):
        return abs(exposure) * 10_000 * ROUBLE


def held(code, position, underlying="BR", **more):
    """Each contract's market risk is 10,000."""
    terms = {"grid": PriceGrid(Fraction(1)), "tick_value": Fraction(1000), "risk_rates": (Fraction("0.1"),) * 3}
    return Holding(PricedFuture(brent(code=code, underlying=underlying, **terms), 100, **more), position)


def short_by(roubles, *legs, **more):
    without_cash = portfolio(0, *legs, **more)
    return replace(without_cash, cash=-without_cash.limit - roubles * ROUBLE)


def told(orders):
    """Each as its asset, the lots that it buys, and its day if it has one."""
    return [
        (each.asset, each.side * each.lots, *([each.delivery.settles_on.day] if each.delivery else []))
        for each in orders
    ]


@pytest.mark.parametrize(
    ("short", "orders"),
    [
        (0, []),
        (1, [("G", 1)]),
        (45_000, [("G", 5)]),
        (50_000, [("G", 5)]),
        (70_001, [("G", 7), ("F", -1)]),
        (10**6, [("G", 7), ("F", -3)]),
    ],
)
def test_the_riskiest_position_is_closed_first_and_no_further_than_brings_the_limit_to_zero(short, orders):
    assert told(close_out(short_by(short, futures=[held("F", 3), held("G", -7)]), TERMS)) == orders


@pytest.mark.parametrize(("short", "lots"), [(45_000, 1), (45_001, 2)])
def test_a_lot_that_is_sold_frees_its_risk_and_brings_its_vat(short, lots):
    assert told(close_out(short_by(short, forward(100, day=9)), TERMS)) == [("W", -lots, 9)]


@pytest.mark.parametrize(
    ("legs", "stored", "orders"),
    [
        ([forward(20, day=3), forward(30, day=9)], {"W": 15}, [("W", -3, 9), ("W", -2, 3), ("W", -1, 4)]),
        ([forward(-20, day=3), forward(-30, day=9)], {"W": 10}, [("W", 3, 9), ("W", 1, 3)]),
        ([], {"W": 100, "V": 100}, [("V", -10, 4), ("W", -10, 4)]),
        # What a later sale needs is not sold, even if that sale is only partly secured.
        ([forward(100, day=3), forward(-100, day=9, cover=Cover.AT_THE_CHECK)], {"V": 100}, [("V", -10, 4)]),
        ([], {"W": 9}, []),
    ],
)
def test_contracts_are_offset_the_latest_first_and_then_goods_are_sold_that_nothing_needs(legs, stored, orders):
    assert told(close_out(short_by(10**8, *legs, **stored), TERMS)) == orders


MIXED = short_by(40_000, forward(30, day=9), futures=[held("F", 5), held("G", 4)])


@pytest.mark.parametrize(
    ("books", "orders"),
    [
        (BookStates(), [("W", -1, 9)]),
        (BookStates(closed={Market.COMMODITIES}), [("F", -4)]),
        (BookStates(closed={Market.COMMODITIES}, stopped_futures={"F"}), [("G", -4)]),
        (BookStates(closed={Market.COMMODITIES}, stopped_futures={"F", "G"}), [("W", -1, 9)]),
        (BookStates(closed=set(Market)), [("W", -1, 9)]),
    ],
)
def test_what_can_be_traded_now_goes_before_a_greater_risk_that_cannot(books, orders):
    assert told(close_out(MIXED, replace(TERMS, books=books))) == orders


def test_only_an_account_that_trades_in_both_markets_depends_on_their_hours():
    only_futures = replace(MIXED.account, trade_accounts=[])
    assert list(map(spans_markets, (MIXED.account, portfolio(0, W=10).account, only_futures))) == [True, False, False]


@pytest.mark.parametrize(("short", "orders"), [(90_000, []), (90_001, [("W", -1, 9)])])
def test_futures_that_an_acceleration_closes_are_counted_as_closed(short, orders):
    account = short_by(short, forward(30, day=9), futures=[held("F", 5), held("G", 4)])
    assert told(AccountToClose(account, TERMS, is_accelerated=True).close_out()) == orders


def test_a_hedge_is_not_broken_if_closing_a_part_of_one_leg_is_enough():
    model = Netted()
    hedged = short_by(10_000, futures=[held("NEAR", 10, model=model), held("FAR", -8, model=model)])
    assert told(close_out(hedged, TERMS)) == [("NEAR", -1)]


def test_if_closing_one_leg_of_a_hedge_raises_the_risk_the_other_is_closed_with_it():
    model = Netted()
    legs = [held("NEAR", 10, model=model), held("FAR", -10, model=model), held("X", 3, underlying="X")]
    assert told(close_out(short_by(10_000, futures=legs), TERMS)) == [("NEAR", -10), ("FAR", 10), ("X", -1)]


@settings(derandomize=True)
@given(st.lists(st.integers(-30, 30), max_size=4), st.integers(-(10**5), 10**6))
def test_a_plan_cures_the_limit_with_no_lot_to_spare_or_closes_all_and_changes_nothing(positions, short):
    holdings = {f"F{number}": held(f"F{number}", position) for number, position in enumerate(positions)}
    account = short_by(short, futures=holdings.values())
    orders = close_out(account, TERMS)
    fills = [FuturesFill.closing(holdings[each.asset], each.lots) for each in orders]
    after = account.after(*fills)
    assert after.limit >= 0 or not any(each.position for each in after.holdings().values())
    if fills:
        assert account.limit_with(*fills[:-1], fills[-1]._replace(quantity=fills[-1].quantity - 1)) < 0
    assert account.limit == -short * ROUBLE


@pytest.mark.parametrize(
    ("account", "newly_missed", "decisions", "begins"),
    [
        (short_by(1), True, [DecisionKind.NO_CONTRACTS], True),
        (short_by(1), False, [], False),
        (MIXED, False, [], True),
        (MIXED, False, [DecisionKind.NO_CONTRACTS], False),
    ],
)
def test_a_call_that_was_missed_before_is_a_new_default_only_if_something_may_be_closed(
    account, newly_missed, decisions, begins
):
    assert AccountToClose(account, TERMS).needs_close_out(newly_missed, decided(*decisions)) is begins


@pytest.mark.parametrize(("to_raise", "outlasting"), [(1, [DefaultKind.PAYMENT]), (0, [])])
def test_only_a_payment_that_is_still_short_outlasts_its_closing(to_raise, outlasting):
    account = AccountToClose(MIXED, TERMS, to_raise)
    assert [kind for kind in DefaultKind if account.outlasts_closing(default(kind))] == outlasting


def test_an_acceleration_closes_every_future_whatever_the_limit():
    account = AccountToClose(portfolio(10**9, futures=[held("G", -7), held("F", 3), held("H", 0)]), TERMS)
    assert told(account.orders_for(default(DefaultKind.ACCELERATION))) == [("F", -3), ("G", 7)]


@pytest.mark.parametrize(("exempt", "vat_rate"), [(False, Fraction("0.1")), (True, 0)])
def test_for_a_failed_payment_whole_lots_of_all_spare_goods_are_offered_for_the_third_settlement_day(exempt, vat_rate):
    debtor = portfolio(0, forward(20, day=3), forward(-10, day=9), W=15, V=9)
    debtor.account.vat_exempt = exempt
    sale = ClosingOrder("W", Side.SELL, 2, Delivery("A", march(4)), vat_rate)
    assert [AccountToClose(debtor, TERMS, to_raise).orders_for(default()) for to_raise in (1, 0)] == [(sale,), ()]


@pytest.mark.parametrize(("stored", "lots", "left"), [(49, 5, [("W", 5, 3)]), (50, 5, []), (0, 0, [])])
def test_a_buy_in_goes_on_until_its_lots_are_bought_or_the_goods_come(stored, lots, left):
    delivery = Delivery("A", march(3))
    sale, order = FailedSale("W", 50 * TONNE, delivery), ClosingOrder("W", Side.BUY, lots, delivery)
    seller = AccountToClose(portfolio(0, forward(-50, day=3), W=stored), TERMS)
    assert told(seller.orders_for(default(DefaultKind.DELIVERY, sale=sale, orders=(order,)))) == left
