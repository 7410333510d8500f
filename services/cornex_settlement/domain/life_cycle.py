"""What happens to prices as contracts are listed, and as a new trading day finds that some have expired."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from cornex_core.explanation import Explanation
from cornex_settlement.domain.commodity_prices import price_new_forward
from cornex_settlement.domain.contracts import Future
from cornex_settlement.domain.currency_rates import ClearingRate, CurrencyRates
from cornex_settlement.domain.main_contracts import inherit_main, roll_main_contracts
from cornex_settlement.domain.operator_prices import settle_expired
from cornex_settlement.domain.price_sources import fill_vacant_source
from cornex_settlement.domain.prices import Occasion, Price
from cornex_settlement.domain.register import PriceRegister


def future_listed(register: PriceRegister, code: str, listing_rate: Decimal | None, at: datetime) -> None:
    """The exchange sets the first price (5).

    A month that a cycle lists waits for matching to reach its first day, so that the last day's prices are in.
    """
    future = register.listings.future(code)
    if not future.instrument.follows:
        price = _first_price(future, future.instrument.listing_price, at)
        register.record(replace(price, rate=ClearingRate(listing_rate) if listing_rate else None))
    elif not future.is_ahead(register.state.day_reached):
        _continue_from_predecessor(register, future, at)


def commodity_book_listed(register: PriceRegister, code: str, at: datetime) -> None:
    """A forward gets its first price, and becomes its commodity's source if that has none."""
    listings = register.listings
    if forward := listings.forward(code):
        price_new_forward(register, forward, at)
    fill_vacant_source(register, listings.commodity_books[code].commodity, listings.schedule.date_of(at))


def trading_day_reached(register: PriceRegister, rates: CurrencyRates, day: date, at: datetime) -> None:
    """All earlier trades have come, so what has expired can be settled and replaced."""
    listings = register.listings
    # A source's heir is found among its secondaries, before the roll makes one of them main.
    for commodity in sorted(listings.clearing_terms):
        fill_vacant_source(register, commodity, day)
    register.reach_day(day)
    settle_expired(register, rates, at)
    roll_main_contracts(register, day)
    waiting = [each for each in listings.futures.values() if each.follows and not register.state.has_price(each.code)]
    for month in sorted(waiting, key=lambda each: (each.expiry, each.code)):
        if month.first_trading_day <= day:
            _continue_from_predecessor(register, listings.future(month.code), at)


def _continue_from_predecessor(register: PriceRegister, month: Future, at: datetime) -> None:
    before = register.listings.future(month.instrument.follows)
    previous = register.state.previous_of(before)
    reason = Explanation("price_reason.from_predecessor", contract=before.code)
    register.publish(replace(_first_price(month, previous.latest, at), reason=reason, rate=previous.rate))
    inherit_main(register, month)


def _first_price(future: Future, ticks: int, at: datetime) -> Price:
    return Price(future, future.instrument.first_trading_day, Occasion.LISTING, ticks, "5", at)
