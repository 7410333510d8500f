"""Fixes all prices at the end of a settlement period (3). Each follows from matching's trades and closing book."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache, partial
from typing import NamedTuple

from cornex_core.figures import ticks_of
from cornex_core.timetable import Period
from cornex_settlement.domain.book_price import PriceInputs, corridor, settlement_price
from cornex_settlement.domain.commodity_prices import follow_source
from cornex_settlement.domain.contracts import PricedContract
from cornex_settlement.domain.currency_rates import CurrencyRates
from cornex_settlement.domain.prices import BookEvidence, ClosingBook, Occasion, Price, Quote
from cornex_settlement.domain.register import ForwardPricesFixed, FuturesPricesFixed, PriceRegister
from cornex_settlement.domain.state import Instructions, PriceState

_OCCASIONS = {Period.INTRADAY: Occasion.INTRADAY, Period.EVENING: Occasion.EVENING}
_LONG_AGO = datetime.min.replace(tzinfo=UTC)


class EndedPeriod(NamedTuple):
    """A settlement period that is over, and whose prices are to be fixed."""

    trading_day: date
    period: Period
    started_at: datetime
    ended_at: datetime


def fix_futures(
    register: PriceRegister, rates: CurrencyRates, ended: EndedPeriod, books: Sequence[ClosingBook]
) -> list[Price]:
    """The prices, in order of code."""
    rates.apply_late_rates(ended.trading_day, ended.period, ended.ended_at)
    prices = _fix_all(register, rates, ended, sorted(books, key=lambda book: book.contract))
    register.on_change(FuturesPricesFixed(ended.trading_day, ended.period, prices))
    return prices


def fix_forwards(
    register: PriceRegister, rates: CurrencyRates, day: date, closed_at: datetime, books: Sequence[ClosingBook]
) -> list[Price]:
    """A forward's whole day is one period, which counts as the evening's. Each commodity then follows its source."""
    prices = _fix_all(register, rates, EndedPeriod(day, Period.EVENING, _LONG_AGO, closed_at), books)
    register.on_change(ForwardPricesFixed(day, prices))
    for price in prices:
        if register.state.instructions_for(price.contract.code).price_source:
            follow_source(register, price)
    return prices


def _fix_all(
    register: PriceRegister, rates: CurrencyRates, ended: EndedPeriod, books: Sequence[ClosingBook]
) -> list[Price]:
    state = register.state
    fixed: dict[str, Price] = {}
    overruled: set[str] = set()
    rate_of = cache(partial(rates.for_clearing, day=ended.trading_day, known_at=ended.ended_at))
    # Main contracts come first, because their prices bound those of the others.
    for book in sorted(books, key=lambda book: bool(state.instructions_for(book.contract).main)):
        contract, instructions = register.listings.contract(book.contract), state.instructions_for(book.contract)
        price = _as_instructed(_by_the_book(state, contract, ended, book), instructions, fixed)
        price = fixed[contract.code] = replace(price, rate=rate_of(contract.foreign_tick))
        # A month that the operator's price has drawn along must not drift back to its own older trade.
        is_drawn_along = price.main_contract in overruled and price.book_price is not None
        if instructions.next_price or is_drawn_along:
            overruled.add(contract.code)
        register.record(price, stands_for_evening=contract.code in overruled)
        if contract.code in overruled:
            register.overrule_trades(contract.code, ended.ended_at)
        if instructions.next_price:
            register.instruct(replace(instructions, next_price=None))
    return [fixed[book.contract] for book in books]


def _by_the_book(state: PriceState, contract: PricedContract, ended: EndedPeriod, book: ClosingBook) -> Price:
    previous, trade = state.previous_of(contract), book.last_trade
    if overruled_at := state.overruled_at.get(contract.code):
        limits = contract.price_limits(previous.latest)
        bid, ask = (_unless_overruled(quote, limits, overruled_at) for quote in (book.bid, book.ask))
        book = book._replace(bid=bid, ask=ask)
    inputs = PriceInputs(
        period=ended.period,
        previous=previous.latest,
        previous_evening=previous.evening,
        last_trade=trade.price if trade else None,
        traded_in_period=trade is not None and trade.made_at >= ended.started_at,
        best_bid=book.bid.price if book.bid else None,
        best_ask=book.ask.price if book.ask else None,
        max_move=contract.max_move(previous.latest),
    )
    by_the_method, clause = settlement_price(inputs)
    ticks = contract.instrument.within_bounds(by_the_method)
    evidence = BookEvidence(book, previous.evening, inputs.max_move)
    occasion = _OCCASIONS[ended.period]
    return Price(contract, ended.trading_day, occasion, ticks, clause, ended.ended_at, previous.latest, evidence)


def _unless_overruled(quote: Quote | None, limits: tuple[int, int], overruled_at: datetime) -> Quote | None:
    """An order that the operator's price has left outside the range would only bring the old price back."""
    if not quote or limits[0] <= quote.price <= limits[1]:
        return quote
    return quote if quote.order and quote.order.placed_at > overruled_at else None


def _as_instructed(price: Price, instructions: Instructions, fixed: Mapping[str, Price]) -> Price:
    """The operator's price comes first (6), then the contract's own method (2), and then its main contract (10)."""
    if given := instructions.next_price:
        price = _in_place_of(price, ticks_of(given.value, price.contract.grid), given.clause)
        return replace(price, reason=given.reason, set_by=given.set_by)
    if price.contract.priced_by_operator:
        assert price.previous is not None
        return _in_place_of(price, price.previous, "2")
    if instructions.main in fixed and instructions.corridor is not None:
        return _held_near(price, fixed[instructions.main], instructions.corridor)
    return price


def _held_near(price: Price, main: Price, width: int) -> Price:
    assert price.previous is not None
    assert main.previous is not None
    low, high = map(price.contract.instrument.within_bounds, corridor(main.ticks, main.previous, price.previous, width))
    price = replace(price, main_contract=main.contract.code, corridor=(low, high))
    held = max(low, min(price.ticks, high))
    return price if held == price.ticks else _in_place_of(price, held, "10")


def _in_place_of(by_the_book: Price, ticks: int, clause: str) -> Price:
    return replace(by_the_book, ticks=ticks, clause=clause, book_price=by_the_book.ticks)
