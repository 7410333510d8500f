"""A register of prices with no database: three months of Brent, and forwards and a swap on wheat."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.commodities import RATE_GRID, CommodityContract, CommodityTerms
from cornex_core.exposures import Exposures
from cornex_core.price_grid import PriceGrid
from cornex_core.timetable import Period, Schedule
from cornex_core.venue import Venue
from cornex_settlement.domain import life_cycle
from cornex_settlement.domain.contracts import Listings
from cornex_settlement.domain.currency_rates import CurrencyRates, RateState
from cornex_settlement.domain.fixing import EndedPeriod, fix_forwards, fix_futures
from cornex_settlement.domain.main_contracts import make_secondary
from cornex_settlement.domain.operator_prices import (
    AskedPrice,
    check_final_price,
    check_price,
    give_final_price,
    give_price,
)
from cornex_settlement.domain.prices import ClosingBook, Trade
from cornex_settlement.domain.register import PriceRegister
from cornex_settlement.domain.state import PriceState
from tests.unit.contracts import brent

SCHEDULE = Schedule(Venue().timetable, BusinessCalendar(), Venue().time_zone)
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2027, 3, day) for day in range(1, 6))
NOBODY = Exposures()
WHEAT = CommodityTerms(
    commodity="WHEAT",
    lot=1000,
    grid=PriceGrid(Fraction(5)),
    listing_price=15_000_00,
    vat_class=1,
    price_range=Fraction("0.1"),
    risk_rates=(),
    concentration_limits=(),
    interest_rates=(),
    swap_rate=Fraction(0),
    swap_range=Fraction(0),
    forced_swap_rate=Fraction(0),
    penalty_rate=Fraction(0),
    forwarding_fee=0,
    forwarding_penalty_rate=Fraction(0),
)


def at(day, hour, minute=0):
    return SCHEDULE.at(day, time(hour, minute))


def traded(code, price, made_at=None, **quotes):
    """A closing book whose last trade was at noon on Monday, unless it says otherwise."""
    return ClosingBook(code, last_trade=Trade(1, price, made_at or at(MONDAY, 12)), **quotes)


class Scene:
    """It starts on Monday at 11:00. NEAR expires on Tuesday, and MID and FAR in April and May."""

    def __init__(self, **near_terms):
        self.now = at(MONDAY, 11)
        self.state, self.changes = PriceState(day_reached=MONDAY), []
        self.rates = CurrencyRates(RateState(), self.changes.append)
        self.listings = Listings(SCHEDULE, {}, {}, {"WHEAT": WHEAT})
        self.list_future("NEAR", expiry=TUESDAY, **near_terms)
        self.list_future("MID", expiry=date(2027, 4, 1), listing_price=6900)
        self.list_future("FAR", expiry=date(2027, 5, 3), listing_price=7000)
        self.changes.clear()

    @property
    def register(self):
        return PriceRegister(self.state, self.listings, self.now, self.changes.append)

    def list_future(self, code, **terms):
        future = self.listings.futures[code] = brent(**{"code": code, "underlying": "BRENT"} | terms)
        rate = Decimal(int(future.rate)) if future.tick_currency else None
        life_cycle.future_listed(self.register, code, rate, self.now)

    def list_book(self, code, settles=None, swap_days=0):
        grid = RATE_GRID if swap_days else WHEAT.grid
        self.listings.commodity_books[code] = CommodityContract(code, "W3", "WHEAT", grid, 1000, settles, 1, swap_days)
        life_cycle.commodity_book_listed(self.register, code, self.now)

    def tie(self, code, main, corridor="0.50"):
        return make_secondary(self.register, code, main, Decimal(corridor))

    def give(self, code, price, *, held=0, exposures=NOBODY, **options):
        asked = AskedPrice(code, Decimal(price), **{"reason": "News", "login": "olga"} | options)
        return give_price(self.register, asked, check_price(self.register, asked, exposures), held)

    def give_final(self, code, price, **options):
        asked = AskedPrice(code, Decimal(price), "The index", "olga", **options)
        return give_final_price(self.register, self.rates, asked, check_final_price(self.register, asked, NOBODY))

    def clear(self, *books, period=Period.INTRADAY, day=MONDAY):
        """The prices, by code."""
        start, end = ((10, 0), (14, 0)) if period is Period.INTRADAY else ((14, 5), (18, 50))
        self.now = at(day, *end)
        prices = fix_futures(self.register, self.rates, EndedPeriod(day, period, at(day, *start), self.now), books)
        return {price.contract.code: price for price in prices}

    def close_forwards(self, *books):
        self.now = at(MONDAY, 16)
        return fix_forwards(self.register, self.rates, MONDAY, self.now, books)

    def reach(self, day):
        self.now = at(day, 7)
        life_cycle.trading_day_reached(self.register, self.rates, day, self.now)

    def standing(self, code):
        return self.register.standing(code)

    def latest(self, *codes):
        return [self.state.previous[code].latest for code in codes]

    def changes_of(self, kind):
        return [each for each in self.changes if isinstance(each, kind)]
