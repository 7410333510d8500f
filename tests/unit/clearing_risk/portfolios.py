"""Accounts and markets for tests of the limit, with round numbers."""

from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.dealer import Dealer
from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.legs import Party
from cornex_clearing.domain.limit.commodities import CollateralCurrency, CommodityMarket, Goods, PricedCommodity
from cornex_clearing.domain.limit.holding import PricedFuture
from cornex_clearing.domain.limit.orders import CommodityOrder, CommodityOrderTerms
from cornex_clearing.domain.limit.portfolio import GoodsAtHand, Portfolio
from cornex_clearing.domain.membership.members import Category, ClearingMember, ClearingStatus
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import RATE_GRID, CommodityContract, CommodityTerms
from cornex_core.price_grid import PriceGrid
from tests.unit.contracts import brent

TODAY = date(2027, 3, 1)
TONNE = 1000
ROUBLE = 100
BRENT = PricedFuture(brent(), 6840)
RATES = Fraction("0.1"), Fraction("0.2"), Fraction("0.3")
WHEAT_PRICE = 15_000
WHEAT = CommodityTerms(
    "WHEAT", TONNE, PriceGrid(Fraction(1)), WHEAT_PRICE * ROUBLE, 1, Fraction("0.1"), RATES, (20 * TONNE, 40 * TONNE),
    ((0, Fraction("0.073")),), *[Fraction(0)] * 4, 0, Fraction(0),
)  # fmt: skip
MARKET = CommodityMarket(
    {"WHEAT": PricedCommodity(WHEAT, WHEAT_PRICE * ROUBLE)},
    {"W": Goods("WHEAT", "PORT")},
    {"USD": CollateralCurrency("USD", Fraction(90), Fraction("0.1"))},
)
DAY = DealingDay(TODAY, BusinessCalendar(), MARKET, lambda *_: Fraction("0.1"), partly_secured_days=3)
CATEGORY_B = Party(
    category_b=True, short_sales_prohibited=False, uncovered_purchases_prohibited=False, vat_exempt=False
)
IN_TEN_DAYS = TODAY + timedelta(days=10)
FORWARD = CommodityContract("W-F", "W", "WHEAT", WHEAT.grid, TONNE, IN_TEN_DAYS, 0, 0)
SWAP = CommodityContract("W-S", "W", "WHEAT", RATE_GRID, TONNE, IN_TEN_DAYS, 0, 5)


def plain_future(code="F", underlying="F", price=100, **more):
    """A tick is worth 1,000 roubles, so at 100 a contract's market risk is 10,000, up to ten of them."""
    terms = {"grid": PriceGrid(Fraction(1)), "tick_value": Fraction(1000), "listing_price": price, "risk_rates": RATES}
    return PricedFuture(brent(code=code, underlying=underlying, **terms), price, **more)


FUTURE = plain_future()


def portfolio(roubles=0, *holdings, tonnes=None):
    """With `tonnes`, even none, it has the Trade Account T, with so much of the goods W."""
    account = Account("A", "M", "M")
    for holding in holdings:
        account.futures.put(holding)
    if tonnes is not None:
        account.trade_accounts.append(TradeAccount("T", "M", "A", "S", "S.D"))
    goods = {("T", "W"): GoodsAtHand(tonnes * TONNE)} if tonnes else {}
    return Portfolio(account, TODAY, MARKET, cash=roubles * ROUBLE, goods=goods)


def dealer(category=Category.B, **changes):
    member = ClearingMember("M", category, ClearingStatus.ADMITTED, forwards=True, swaps=True)
    return Dealer(replace(member, **changes), Account("A", "M", "M"), TradeAccount("T", "M", "A", "S", "S.D"))


def forward(side, price, lots, by=None, contract=FORWARD, **more):
    return CommodityOrder(CommodityOrderTerms(contract, side, price, lots, **more), by or dealer(), DAY)
