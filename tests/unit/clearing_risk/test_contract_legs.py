from datetime import date, timedelta
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_clearing.domain.legs import Deal, Instalment, Party, legs_of
from cornex_clearing.domain.limit.commodities import CommodityHolding, PricedCommodity
from cornex_clearing.domain.trade_account import TradeAccount, cash_changes, free_from, order_effect
from cornex_core.commodities import CommodityTerms, second_price
from cornex_core.price_grid import PriceGrid
from cornex_core.side import Side

TODAY = date(2027, 3, 1)
PRICE = 1_500_000
TONNE = 1000
RATES = Fraction("0.1"), Fraction("0.2"), Fraction("0.3")
TERMS = CommodityTerms(
    "WHEAT", TONNE, PriceGrid(Fraction(1)), PRICE, 1, Fraction("0.1"), RATES, (20 * TONNE, 40 * TONNE),
    ((0, Fraction("0.073")),), *[Fraction(0)] * 4, 0, Fraction(0),
)  # fmt: skip


@pytest.mark.parametrize(
    ("rate", "days", "kopecks"), [("0.25", 3, 1_503_082), ("-0.073", 5, 1_498_500), ("0", 9, PRICE)]
)
def test_a_swaps_second_price_adds_simple_interest_for_calendar_days(rate, days, kopecks):
    assert second_price(PRICE, Fraction(rate), TODAY, TODAY + timedelta(days=days)) == kopecks


@st.composite
def deals(draw):
    """Prices are whole hundreds of roubles, so that no VAT is rounded."""
    days = sorted(draw(st.sets(st.integers(0, 5), min_size=1, max_size=2)))
    prices = st.integers(135, 165).map(lambda hundreds: hundreds * 10_000)
    instalments = [Instalment(TODAY + timedelta(days=each), draw(prices), Fraction("0.1")) for each in days]
    return Deal("W", draw(st.sampled_from(Side)), draw(st.integers(1, 30)) * TONNE, instalments, days[0] > 2)


def standing(account):
    """The limit, and the goods and the cash that are free on each date after today."""
    holding, cash = CommodityHolding(), sum(net.amount for net in account.nets.values())
    holding.add_collateral(10 * TONNE)
    for (_, day), net in account.nets.items():
        holding.add_net(day, net.quantity)
    for (_, day), ordered in account.orders.items():
        holding.add_orders(day, ordered)
    before = TODAY - timedelta(days=1)
    changes = [account.goods_changes("W", before), cash_changes([account], before)]
    free = [free_from(TODAY + timedelta(days=days), 0, each) for each in changes for days in range(6)]
    return [cash + sum(line.amount for line in holding.lines(PricedCommodity(TERMS, PRICE), TODAY)), *free]


@given(st.lists(st.tuples(deals(), st.sampled_from(["fill", "half", "cancel"])), max_size=6), st.builds(Party))
def test_no_fill_or_cancel_uses_more_limit_or_cover_than_the_order_held(orders, party):
    account = TradeAccount("T", "M", "A", "S", "D")
    effects = [order_effect(legs_of(deal, party), PRICE) for deal, _ in orders]
    for effect in effects:
        account.add_order(effect)
    for (deal, fate), effect in zip(orders, effects, strict=True):
        before = standing(account)
        account.add_order(effect, times=-1)
        filled = {"fill": deal.quantity, "half": deal.quantity // 2, "cancel": 0}[fate]
        for leg in legs_of(deal._replace(quantity=filled), party):
            account.add_leg(leg)
        assert all(after >= earlier for after, earlier in zip(standing(account), before, strict=True))
    assert account.orders == {}


B, C = Party(True, False, False, False), Party(False, False, False, False)
FLAGGED = B._replace(short_sales_prohibited=True, uncovered_purchases_prohibited=True)
FORWARD = [Instalment(TODAY, PRICE, Fraction("0.1"))]
SWAP = [*FORWARD, Instalment(TODAY + timedelta(days=3), PRICE, Fraction("0.1"))]
GOODS, BOTH, NEITHER = (True, False), (True, True), (False, False)


@pytest.mark.parametrize(
    ("party", "instalments", "terms", "security"),
    [
        (B, FORWARD, {"far_off": False}, [GOODS]),
        (B, FORWARD, {"far_off": True}, [NEITHER]),
        (B, FORWARD, {"far_off": True, "secured": True}, [GOODS]),
        (B, SWAP, {"far_off": True}, [GOODS, NEITHER]),
        (C, FORWARD, {"far_off": True}, [BOTH]),
        (C, SWAP, {"far_off": True}, [BOTH, NEITHER]),
        (FLAGGED, FORWARD, {"far_off": True}, [BOTH]),
        (FLAGGED, SWAP, {"far_off": True}, [BOTH, BOTH]),
    ],
)
def test_a_leg_is_secured_in_goods_and_in_cash_by_its_party_its_part_and_its_term(party, instalments, terms, security):
    legs = legs_of(Deal("W", Side.SELL, TONNE, instalments, **terms), party)
    assert [(leg.secured_in_goods, leg.secured_in_cash) for leg in legs] == security


@pytest.mark.parametrize(
    ("side", "exempt", "amounts"),
    [
        (Side.BUY, False, [1_650_000, -1_650_000]),
        (Side.SELL, False, [-1_650_000, 1_650_000]),
        (Side.BUY, True, [1_500_000, -1_650_000]),
    ],
)
def test_a_swaps_buyer_sells_first_and_an_exempt_seller_gets_no_vat(side, exempt, amounts):
    legs = legs_of(Deal("W", side, TONNE, SWAP, far_off=False), B._replace(vat_exempt=exempt))
    assert [leg.amount for leg in legs] == amounts
