"""A what-if counts only what it changes, and comes to the same as an account that is summed up from nothing."""

import random
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from math import ceil

import pytest

from cornex_clearing.domain.defaults.close_out import ClosingTerms, close_out
from cornex_clearing.domain.defaults.closing_hours import BookStates
from cornex_clearing.domain.limit.changes import CashChange, CommodityFill, CommodityOrders, FuturesFill, GoodsChange
from cornex_clearing.domain.limit.commodities import CommodityMarket, Goods, PricedCommodity
from cornex_clearing.domain.limit.holding import Holding, PricedFuture
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.trade_account import order_effect
from cornex_core.side import Side
from tests.unit.clearing_risk.portfolios import CATEGORY_B, DAY, MARKET, TODAY, TONNE, WHEAT, plain_future, portfolio

RYE = replace(WHEAT, commodity="RYE", risk_rates=(Fraction("0.15"), Fraction("0.225"), Fraction("0.4")))
TWO_COMMODITIES = CommodityMarket(
    {**MARKET.commodities, "RYE": PricedCommodity(RYE, 1_234_567)},
    {**MARKET.goods, "W2": Goods("WHEAT", "RAIL"), "R": Goods("RYE", "PORT")},
    MARKET.currencies,
)
FUTURES = [plain_future(f"F{number}") for number in range(12)]


def random_legs(choose, days=6):
    goods, first = choose.choice(list(TWO_COMMODITIES.goods)), TODAY + timedelta(days=choose.randint(0, days))
    instalments = DAY.forward(goods, first, choose.randint(1_000_000, 2_000_000))
    if choose.random() < 0.3:
        instalments += DAY.forward(goods, first + timedelta(days=3), choose.randint(1_000_000, 2_000_000))
    party = CATEGORY_B._replace(category_b=choose.random() < 0.5)
    return DAY.legs(party, goods, choose.choice(list(Side)), choose.randint(1, 30 * TONNE), instalments)


def random_order(choose, **more):
    legs = random_legs(choose, **more)
    return CommodityOrders("T", order_effect(legs, TWO_COMMODITIES.commodity_of(legs[0].goods).price))


def figures(held):
    free = [held.free_cash(TODAY + timedelta(days=days)) for days in range(10)]
    return held.limit, held.limit_before_market_risk, held.lines(), free


def afresh(held):
    """The same account, with nothing imagined and no sums kept."""
    account = portfolio(0, *held.holdings().values()).account
    account.trade_accounts = held.trade_accounts
    return Portfolio(account, TODAY, held.market, held.cash, held.unpaid, held.currencies, held.goods)


def counting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_of_what_ifs_comes_to_the_same_as_a_fresh_sum(seed):
    choose, orders = random.Random(seed), []
    start = held = replace(portfolio(10**6, tonnes=10), market=TWO_COMMODITIES)
    before = figures(afresh(start))
    for _ in range(60):
        orders.append(random_order(choose))
        held = held.after(orders[-1]).after(
            choose.choice(
                [
                    lambda: orders.pop(choose.randrange(len(orders)))._replace(times=-1),
                    lambda: CommodityFill("T", random_legs(choose)),
                    lambda: FuturesFill(choose.choice(FUTURES), choose.choice(list(Side)), 101, choose.randint(1, 9)),
                    lambda: CashChange(choose.randint(1, 10**6), choose.choice(["RUB", "USD"])),
                    lambda: GoodsChange("T", "R", choose.randint(1, TONNE)),
                ]
            )()
        )
        assert figures(held) == figures(afresh(held))
        assert held.limit == sum(line.amount for line in held.lines())
    assert figures(afresh(start)) == figures(start) == before


def test_a_portfolio_follows_its_accounts_reservations_without_summing_up_again(monkeypatch):
    choose, held = random.Random(1), replace(portfolio(10**6, tonnes=10), market=TWO_COMMODITIES)
    risks = counting(monkeypatch, PricedCommodity, "interest_rate_risk")
    for _ in range(100):
        risks.clear()
        held = held.once_held(order := random_order(choose, days=250))
        held.account.trade_accounts[0].add_order(order.effect)
        assert len(risks) <= 4
        assert (held.limit, held.free_cash(TODAY)) == ((fresh := afresh(held)).limit, fresh.free_cash(TODAY))


def test_risks_in_whole_numbers_are_those_of_the_formulas():
    choose, (first, second) = random.Random(1), RYE.concentration_limits
    for _ in range(500):
        size, days, price = choose.randint(0, 60 * TONNE), choose.randint(1, 400), choose.randint(1, 10**7)
        parts = min(size, first), max(0, min(size, second) - first), max(0, size - second)
        weighted, value = sum(map(Fraction.__mul__, RYE.risk_rates, parts)), Fraction(price, TONNE)
        priced = PricedCommodity(RYE, price)
        assert priced.market_risk(size) == ceil(weighted * value)
        assert priced.interest_rate_risk(size, days) == ceil(size * value * RYE.interest_rate(days) * days / 365)


def test_the_work_of_a_close_out_grows_in_proportion_to_the_positions(monkeypatch):
    risks, work = counting(monkeypatch, PricedFuture, "market_risk"), []
    for count in (50, 200):
        risks.clear()
        held = portfolio(0, *(Holding(plain_future(f"F{number}"), 3) for number in range(count)))
        assert len(close_out(held, ClosingTerms(DAY, {}, BookStates()))) == count
        work.append(len(risks))
    assert work[1] < 4.5 * work[0]
