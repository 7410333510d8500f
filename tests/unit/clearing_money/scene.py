"""Values to set scenes with. Wheat settles at 15,000 a tonne with a market risk of 20%, so a tonne counts for 12,000.

A dollar is 80 roubles, of which 72 count. Arguments are in roubles, dollars and tonnes, and results in minor units.
"""

from datetime import UTC, date, datetime, timedelta
from fractions import Fraction

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_clearing.domain.goods.stock import Seizure, Stock, Transit
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.limit.commodities import CollateralCurrency, CommodityMarket, Goods, PricedCommodity
from cornex_clearing.domain.limit.portfolio import GoodsAtHand, Portfolio
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import CommodityTerms
from cornex_core.explanation import Explanation
from cornex_core.price_grid import PriceGrid

ROUBLE, TONNE = 100, 1000
TODAY, NOW = date(2027, 3, 1), datetime(2027, 3, 1, 9, tzinfo=UTC)  # A Monday.
CALENDAR = BusinessCalendar()
PRICE = 15_000 * ROUBLE
WHY = Explanation("quoted", text="why")
_TERMS = CommodityTerms(
    "WHEAT", 10 * TONNE, PriceGrid(Fraction(1)), PRICE, 1, Fraction("0.1"), (Fraction("0.2"),) * 3, (10**9, 10**10),
    (), *[Fraction(0)] * 4, 0, Fraction(0),
)  # fmt: skip
MARKET = CommodityMarket(
    {"WHEAT": PricedCommodity(_TERMS, PRICE)},
    {"W": Goods("WHEAT", "NORTH")},
    {"USD": CollateralCurrency("USD", Fraction(80), Fraction("0.1"))},
)
TRADING = SubAccount("S", "M", SubAccountKind.OWN, "S.D")
DELIVERY = SubAccount("S.D", "M", SubAccountKind.DELIVERY)
HOUSE = SubAccount("HOUSE", "", SubAccountKind.HOUSE)


def in_days(days):
    return TODAY + timedelta(days=days)


def leg(tonnes, days=0, part=Part.FORWARD, **more):
    """At the settlement price, without VAT. Below zero, it is a sale."""
    return Leg("W", part, in_days(days), tonnes * TONNE, PRICE, 0, **more)


def trade_account(*legs):
    made = TradeAccount("T", "M", "A", "S", "S.D")
    for each in legs:
        made.add_leg(each)
    return made


def stock(tonnes=0, pending=(), withheld=0, sub_account=TRADING, today=TODAY, **more):
    transit = Transit((number, ("W", change * TONNE)) for number, change in enumerate(pending))
    return Stock(
        sub_account, today, {"W": tonnes * TONNE}, transit, {"W": withheld * TONNE} if withheld else {}, **more
    )


def writ(tonnes, remaining=None, seizure_id=1, usable_in=1):
    left = None if remaining is None else remaining * TONNE
    return Seizure("M", "S", "W", tonnes * TONNE, "Writ 7", in_days(usable_in), left, seizure_id=seizure_id)


def portfolio(roubles=0, dollars=0, goods=None, legs=(), unpaid=0, **account):
    """`goods` is the stock of its trading sub-account, whose Trade Account it then has."""
    contracts = goods.trade_account if goods else trade_account(*legs)
    made = Account(**{"code": "A", "member": "M", "owner": "M"} | account, trade_accounts=[contracts])
    at_hand = {("T", "W"): GoodsAtHand(goods.deliverable("W"))} if goods else {}
    currencies = {"USD": dollars * ROUBLE} if dollars else {}
    return Portfolio(made, TODAY, MARKET, roubles * ROUBLE, unpaid * ROUBLE, currencies, at_hand)


def funds(*args, **more):
    return Withdrawable(portfolio(*args, **more))
