"""Books with no server. A future at 100.00 may trade from 90.00 to 110.00; wheat is at 15,000 in lots of 10 t."""

from dataclasses import replace
from datetime import date, time
from fractions import Fraction
from itertools import count
from zoneinfo import ZoneInfo

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import RATE_GRID, CommodityContract, CommodityTerms
from cornex_core.explanation import Quoted
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import Code, Refusal, unknown
from cornex_core.side import Side
from cornex_core.timetable import Schedule, Timetable
from cornex_core.trading_hours import CommodityHours
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.commands import Place
from cornex_matching.domain.books.commodity_market import CommodityMarket
from cornex_matching.domain.books.engine import Engine
from cornex_matching.domain.books.events import Trade
from cornex_matching.domain.books.futures_market import FuturesMarket
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import DAY, Account
from cornex_matching.domain.trading_day.futures_day import FuturesDay
from cornex_matching.domain.trading_day.halts import OpenHalts
from tests.market import moscow
from tests.unit.contracts import brent

BUY, SELL = Side.BUY, Side.SELL
MONDAY, NOW = date(2027, 3, 1), moscow("11:00")
SCHEDULE = Schedule(Timetable(), BusinessCalendar(), ZoneInfo("Europe/Moscow"))
BRENT = brent(listing_price=10_000, price_range=Fraction("0.1"))
WHEAT = CommodityTerms(
    commodity="WHEAT",
    lot=10_000,
    grid=PriceGrid(Fraction(1)),
    listing_price=15_000_00,
    vat_class=1,
    price_range=Fraction("0.1"),
    risk_rates=(),
    concentration_limits=(),
    interest_rates=(),
    swap_rate=Fraction("0.15"),
    swap_range=Fraction("0.05"),
    forced_swap_rate=Fraction(0),
    penalty_rate=Fraction(0),
    forwarding_fee=1000_00,
    forwarding_penalty_rate=Fraction(0),
)
# Each settles, or starts, on Thursday if it is traded on Monday.
FORWARD = CommodityContract("W-T3", "WHEAT-N", "WHEAT", WHEAT.grid, WHEAT.lot, None, 3, 0)
DATED_FORWARD = replace(FORWARD, code="W-0304", settlement_date=date(2027, 3, 4), settlement_days=0)
SWAP = replace(FORWARD, code="W-S3", grid=RATE_GRID, swap_days=3)


def day_at(when, **changes):
    """The futures' day when nothing is late."""
    phase = SCHEDULE.phase_at(moscow(when))
    return replace(FuturesDay(phase, None, phase.trading_day), **changes)


def markets(day=None, halts=(), prices=None, terms=WHEAT, future=BRENT):
    prices = {future.code: 10_000} if prices is None else prices
    futures = FuturesMarket({future.code: future}, prices, SCHEDULE, day or day_at("11:00"), OpenHalts(tuple(halts)))
    contracts = {each.code: each for each in (FORWARD, DATED_FORWARD, SWAP)}
    hours = CommodityHours(SCHEDULE, time(10), time(16))
    return Markets(futures, CommodityMarket(contracts, {"WHEAT": terms}, {"WHEAT": 15_000_00}, SCHEDULE, hours))


def account(code):
    """Its member and its owner have the same code."""
    return Account(code, code, code)


def accounts(*codes):
    """Each with one Trade Account."""
    register = AccountRegister()
    for code in codes:
        register.open(account(code))
        register.open_trade_account(f"{code}-T", code)
    return register


class Members:
    """A and B, who may trade in all markets but the `barred` ones."""

    def __init__(self, *barred):
        self._barred = barred

    def check_exists(self, member):
        if member not in ("A", "B"):
            raise unknown("member", member)

    def check_admitted(self, member, market):
        if market in self._barred:
            raise Refusal(Code.PERMISSION_DENIED, Quoted("Not admitted."), reason="NOT_ADMITTED")


def new_engine(open_orders=(), max_open_orders=100, first_number=1):
    return Engine(open_orders, count(first_number).__next__, max_open_orders)


def new(owner, side, price, quantity, order_type=DAY, instrument=BRENT, **more):
    return Place(account(owner), instrument, side, order_type, price, quantity, **more)


def place(engine, *terms, **more):
    """Returns the order."""
    return engine.execute(new(*terms, **more), NOW).report.order


def told(result):
    """A change as (what, order id, open quantity), and a trade as ("trade", resting id, price, quantity)."""
    return [
        ("trade", each.resting.order.order_id, each.price, each.quantity)
        if isinstance(each, Trade)
        else (each.change, each.order.order_id, each.open)
        for each in result
        if isinstance(each, Trade) or each.change
    ]
