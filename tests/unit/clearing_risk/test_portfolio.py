from dataclasses import replace
from datetime import timedelta

import pytest

from cornex_clearing.domain.exposures import HeldByAll
from cornex_clearing.domain.limit.changes import CashChange, CommodityFill, FuturesFill, FuturesOrders, GoodsChange
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.limit.holds import reserve_if_covered
from cornex_clearing.domain.limit.lines import LimitTerm, Line
from cornex_clearing.domain.limit.margin import PerContractMargin
from cornex_clearing.domain.limit.orders import FuturesOrder, Immediacy
from cornex_clearing.domain.limit.portfolio import GoodsAtHand, KeptBack
from cornex_clearing.domain.limit.verdicts import judge
from cornex_core.side import Side
from tests.refusals import rule_refuses
from tests.unit.clearing_risk.portfolios import (
    CATEGORY_B,
    DAY,
    FUTURE,
    IN_TEN_DAYS,
    MARKET,
    ROUBLE,
    TODAY,
    TONNE,
    forward,
    plain_future,
    portfolio,
)


def contract(side, tonnes, day=IN_TEN_DAYS, party=CATEGORY_B):
    return CommodityFill("T", DAY.legs(party, "W", side, tonnes * TONNE, DAY.forward("W", day, 15_000 * ROUBLE)))


def mixed():
    held = portfolio(100_000, Holding(FUTURE, 2, 500 * ROUBLE, 1, 0, 2_000 * ROUBLE), tonnes=10)
    return replace(held, unpaid=70 * ROUBLE, currencies={"USD": 100_00})


def test_the_limit_is_the_sum_of_its_lines():
    held = mixed().after(contract(Side.SELL, 4))
    assert [(line.term, line.asset, line.amount / ROUBLE) for line in held.lines()] == [
        (LimitTerm.ROUBLE_COLLATERAL, "RUB", 100_000),
        (LimitTerm.UNPAID_CHARGES, "RUB", -70),
        (LimitTerm.FOREIGN_CURRENCY, "USD", 8_100),
        (LimitTerm.NET_CASH, "RUB", 66_000),
        (LimitTerm.MARK, "WHEAT", 90_000),
        (LimitTerm.MARKET_RISK, "WHEAT", -9_000),
        (LimitTerm.INTEREST_RATE_RISK, "WHEAT", -120),
        (LimitTerm.MARK, "F", 500),
        (LimitTerm.MARKET_RISK, "F", -30_000),
        (LimitTerm.ORDER_LOSS, "F", -2_000),
    ]
    assert (held.limit, held.limit_before_market_risk) == (223_410 * ROUBLE, 262_410 * ROUBLE)


@pytest.mark.parametrize(
    ("changes", "roubles"),
    [
        ([], 0),
        ([CashChange(-5 * ROUBLE)], -5),
        ([CashChange(-10_00, "USD")], -810),
        ([GoodsChange("T", "W", -TONNE)], -13_500),
        ([FuturesOrders(FUTURE, Side.BUY, 2, 1_000 * ROUBLE)], -21_000),
        ([FuturesOrders(FUTURE, Side.BUY, -1, -2_000 * ROUBLE)], 12_000),
        ([FuturesFill(FUTURE, Side.SELL, 99, 2)], 18_000),
        ([FuturesFill.closing(Holding(FUTURE, 2), 1)] * 2, 20_000),
        ([FuturesFill(plain_future("G"), Side.SELL, 100, 1)], -10_000),
        ([forward(Side.BUY, 15_000, 1).reserved()], -3_030),
        ([contract(Side.SELL, 1)], 2_970),
        ([contract(Side.SELL, 1), contract(Side.BUY, 1), CashChange(ROUBLE)], 1),
    ],
)
def test_a_what_if_tells_the_limit_with_any_changes_and_changes_nothing(changes, roubles):
    held = mixed()
    before, lines = held.limit, held.lines()
    assert held.limit_with(*changes) - before == roubles * ROUBLE
    assert sum(line.amount for line in held.after(*changes).lines()) == held.limit_with(*changes)
    assert (replace(held).limit, replace(held).lines()) == (before, lines)


def test_goods_at_an_excluded_basis_are_no_collateral_but_can_be_taken_away():
    held = replace(portfolio(tonnes=0), goods={("T", "W"): GoodsAtHand(5 * TONNE, is_collateral=False)})
    assert (held.limit, held.limit_with(GoodsChange("T", "W", -TONNE))) == (0, 0)
    assert (held.cover("T", "W", TODAY), held.free_goods("T", "W", TODAY)) == (0, 5 * TONNE)


def test_only_secured_sales_take_cover_but_all_sales_are_promises():
    tomorrow = TODAY + timedelta(days=1)
    held = portfolio(tonnes=10).after(contract(Side.SELL, 3, tomorrow), contract(Side.SELL, 4))
    assert (held.cover("T", "W", TODAY), held.unpromised("T", "W", TODAY)) == (7 * TONNE, 3 * TONNE)
    assert [(each.code, goods, free) for each, goods, free in held.spare_goods(TODAY)] == [("T", "W", 7 * TONNE)]


@pytest.mark.parametrize(
    ("held", "kept_back", "roubles"),
    [
        (portfolio(50_000, Holding(FUTURE, 2)), KeptBack(), 30_000),
        (portfolio(50_000, Holding(FUTURE, 2)), KeptBack(100 * ROUBLE, 900 * ROUBLE), 29_000),
        (portfolio(10_000, Holding(FUTURE, 2)), KeptBack(), 0),
        (portfolio(50_000, tonnes=10), KeptBack(100 * ROUBLE, 900 * ROUBLE), 49_900),
        (portfolio(50_000, tonnes=10).after(contract(Side.BUY, 2, TODAY)), KeptBack(), 17_000),
    ],
)
def test_roubles_are_spare_if_neither_the_limit_nor_a_payment_needs_them(held, kept_back, roubles):
    assert held.spare_roubles(kept_back) == roubles * ROUBLE


@pytest.mark.parametrize(
    ("held", "roubles"), [(portfolio(5), 0), (portfolio(-5, tonnes=1), 5), (portfolio(-5, Holding(FUTURE, 1)), 10_005)]
)
def test_a_deficit_is_the_debt_or_the_negative_limit_whichever_is_more(held, roubles):
    assert held.deficit == roubles * ROUBLE


class CountingMargin(PerContractMargin):
    counted = 0

    def exposure(self, holding):
        self.counted += 1
        return super().exposure(holding)


@pytest.mark.parametrize("underlying", ["ONE", ""], ids=["on one underlying", "each on its own"])
def test_the_work_for_an_order_does_not_grow_with_the_futures_that_its_account_quotes(underlying):
    def holdings_counted(contracts):
        model = CountingMargin()
        futures = [plain_future(f"F{each}", underlying or f"U{each}", model=model) for each in range(contracts)]
        held = portfolio(10**9, *(Holding(future, open_buy=1) for future in futures))
        assert held.limit > 0
        model.counted = 0
        for future in futures[:50]:
            order = FuturesOrder(future, Side.BUY, 100, 1)
            assert judge(held, order)
            reserve_if_covered(held.account.futures, order, held.funds).release()
        return model.counted

    assert holdings_counted(1000) == holdings_counted(100) <= 3 * 50


class NetPositionMargin:
    """Offsets an underlying's months against each other, as portfolio margin does. It has no use for open orders."""

    no_exposure = 0
    partial_fills_are_safe = False

    def exposure(self, holding):
        return holding.position

    def market_risk(self, total):
        return abs(total) * 10_000 * ROUBLE

    def lines(self, holdings):
        yield Line(LimitTerm.MARKET_RISK, "HEDGED", -self.market_risk(sum(map(self.exposure, holdings))))


def test_another_margin_model_serves_one_underlying_behind_the_same_test():
    model = NetPositionMargin()
    near, far = (plain_future(code, "HEDGED", model=model) for code in ("NEAR", "FAR"))
    held = portfolio(25_000, Holding(near, 5), Holding(far, -3), Holding(FUTURE, 1))
    assert held.limit == sum(line.amount for line in held.lines()) == -5_000 * ROUBLE
    assert held.limit_with(FuturesFill.closing(held.holding(far), 3)) == -35_000 * ROUBLE
    closing = FuturesOrder(near, Side.SELL, 99, 1)
    assert judge(held, closing, Immediacy.FOK)
    with rule_refuses(reason="SINGLE_LIMIT"):
        judge(held, closing, Immediacy.IOC)


def test_exposures_sum_what_accounts_hold_without_its_sign():
    short = portfolio(0, Holding(FUTURE, -3), tonnes=0).after(contract(Side.SELL, 4))
    by_all = HeldByAll()
    for each in (mixed(), short):
        by_all.add(each)
    held = by_all.exposures(MARKET)
    assert held.futures == {"F": (5, 500_000 * ROUBLE)}
    assert held.commodities == {"WHEAT": (14 * TONNE, 210_000 * ROUBLE)}
    assert held.currencies == {"USD": (100_00, 9_000 * ROUBLE)}
