"""Short ways to make the values that the rules of the day and of defaults work on."""

from datetime import date, datetime
from fractions import Fraction
from itertools import count
from zoneinfo import ZoneInfo

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.defaults.decisions import Circumstances, Decision
from cornex_clearing.domain.defaults.default import Default, DefaultKind, Measure
from cornex_clearing.domain.defaults.liquidation import SpareGoods
from cornex_clearing.domain.defaults.penalties import PenaltyTerms
from cornex_clearing.domain.ledger import Posting
from cornex_clearing.domain.legs import Leg, Part, Party
from cornex_clearing.domain.limit.commodities import CommodityMarket, Goods, PricedCommodity
from cornex_clearing.domain.limit.portfolio import GoodsAtHand, Portfolio
from cornex_clearing.domain.obligations import Obligation, Origin, Source, add_to_nets
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import CommodityTerms, value_of
from cornex_core.price_grid import PriceGrid
from cornex_core.timetable import Schedule, Timetable
from cornex_sentences import sentence

MOSCOW = ZoneInfo("Europe/Moscow")
ROUBLE, TONNE = 100, 1000
PRICE = 15_000 * ROUBLE
PENALTY = PenaltyTerms(Fraction(1), Fraction("0.25"))
CALENDAR = BusinessCalendar()
SCHEDULE = Schedule(Timetable(), CALENDAR, MOSCOW)
WHEAT_TERMS = CommodityTerms(
    commodity="WHEAT",
    lot=10 * TONNE,
    grid=PriceGrid(Fraction(1)),
    listing_price=PRICE,
    vat_class=1,
    price_range=Fraction("0.1"),
    risk_rates=(Fraction("0.2"),) * 3,
    concentration_limits=(10_000 * TONNE, 20_000 * TONNE),
    interest_rates=(),
    swap_rate=Fraction("0.15"),
    swap_range=Fraction("0.2"),
    forced_swap_rate=Fraction("0.25"),
    penalty_rate=Fraction("0.25"),
    forwarding_fee=0,
    forwarding_penalty_rate=Fraction(0),
)
_numbers = count(1)


def march(day):
    """2027-03-01 is a Monday."""
    return date(2027, 3, day)


TODAY = march(1)
MARKET = CommodityMarket({"WHEAT": PricedCommodity(WHEAT_TERMS, PRICE)}, {code: Goods("WHEAT", code) for code in "UVW"})
DAY = DealingDay(TODAY, CALENDAR, MARKET, lambda *_: Fraction("0.1"), partly_secured_days=3)
PARTY = Party(category_b=True, short_sales_prohibited=False, uncovered_purchases_prohibited=False, vat_exempt=False)


def at(when, day=1):
    return datetime.fromisoformat(f"{march(day)} {when}").replace(tzinfo=MOSCOW)


def account(code, kind="own", member=None):
    return Account(code, member or code, member or code, AccountKind[kind.upper()])


def default(kind=DefaultKind.PAYMENT, account="A", number=1, member=None, **more):
    return Default(number, member or account, account, kind, TODAY, **more)


def decision(kind, **more):
    return Decision(1, "A", "A", kind, TODAY, "A reason", **more)


def decided(*kinds, **standing):
    return Circumstances(decisions={kind: decision(kind) for kind in kinds}, **standing)


def wheat(tonnes, place="A", goods="W"):
    return SpareGoods(place, place, goods, tonnes * TONNE, WHEAT_TERMS, PRICE)


def forward(tonnes, day=1, price=15_000, goods="W", **more):
    """A purchase, or below zero a sale, with VAT at 10%."""
    quantity = tonnes * TONNE
    return Leg(goods, Part.FORWARD, march(day), quantity, price * ROUBLE, -value_of(quantity, price * 10), **more)


def portfolio(roubles=0, *legs, futures=(), code="A", **tonnes):
    """Of an account and a Trade Account with the same code. `tonnes` are the goods in store."""
    owner, place = account(code), TradeAccount(code, code, code, code, "")
    owner.trade_accounts.append(place)
    for leg in legs:
        add_to_nets(place, leg, Origin.ORDER)
    for holding in futures:
        owner.futures.put(holding)
    goods = {(code, goods): GoodsAtHand(each * TONNE) for goods, each in tonnes.items()}
    return Portfolio(owner, TODAY, MARKET, roubles * ROUBLE, goods=goods)


def obligation(place, tonnes, day=1, price=15_000, failed=False, goods="W"):
    """Each has a higher number than those made before it."""
    number = next(_numbers)
    leg, source = forward(tonnes, day, price, goods), Source(number, Origin.ORDER, trade_id=number)
    return Obligation(number, place, place, place, leg, source, failed)


def measures(steps):
    """The kind of each, with its amount in roubles."""
    found = (each for each in steps if isinstance(each, Measure))
    return [(each.kind.name.lower(), each.amount and Fraction(each.amount, ROUBLE)) for each in found]


def particulars(steps):
    return [sentence(each.particulars) for each in steps if isinstance(each, Measure)]


def postings(steps):
    return [each for each in steps if isinstance(each, Posting)]
