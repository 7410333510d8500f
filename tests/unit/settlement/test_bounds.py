"""Whatever members do inside the ranges, each value that follows from a price stays one that every service can hold."""

import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from cornex_core.commodities import MAX_PRICE_KOPECKS, CommodityContract, second_price
from cornex_core.exact import decimal_text, parse_decimal
from cornex_core.futures import MAX_CONTRACT_VALUE_KOPECKS, MAX_ORDER_QUANTITY
from cornex_core.price_grid import PriceGrid
from cornex_core.timetable import Period
from cornex_fees.domain.charges.trades import EveningValues, lot_fee_base, trade_fee
from cornex_fees.domain.tariffs.change import MAX_RATE
from cornex_settlement.domain import life_cycle
from cornex_settlement.domain.commodity_prices import bring_within_bounds
from cornex_settlement.domain.options.formula import Model, Strike, VolatilityCurve, option_price, volatility
from cornex_settlement.domain.prices import ClosingBook, Quote
from cornex_settlement.domain.register import CommodityPriceSet, PriceRecorded
from cornex_settlement.domain.state import PreviousPrices
from tests.unit.contracts import brent
from tests.unit.settlement.scene import MONDAY, WHEAT, Scene, traded

# A column of money has 38 digits. One value must leave room for a sum of a hundred million like it.
MOST_FOR_ONE_CHARGE = 10**30
FORWARDS = "SOURCE", "MAIN", "SECONDARY"


def forwards_scene(tick="5", price_range="0.9"):
    scene, grid = Scene(), PriceGrid(Fraction(tick))
    terms = replace(WHEAT, grid=grid, price_range=Fraction(price_range), lot=10**9, listing_price=int(grid.tick * 300))
    scene.listings.clearing_terms["WHEAT"] = terms
    for code in FORWARDS:
        scene.listings.commodity_books[code] = CommodityContract(code, "W3", "WHEAT", grid, terms.lot, None, 1, 0)
        life_cycle.commodity_book_listed(scene.register, code, scene.now)
    scene.tie("SECONDARY", "MAIN", corridor=tick)
    return scene, terms


def book_at_an_edge(code, limits, chance, upward):
    """Mostly at the edge that drives the price away."""
    price = limits[chance.random() < upward]
    books = traded(code, price), ClosingBook(code, bid=Quote(price)), ClosingBook(code, ask=Quote(price))
    return chance.choice(books)


def recorded(scene):
    return [change.price for change in scene.changes_of(PriceRecorded)]


@pytest.mark.parametrize("seed", range(12))
def test_no_run_of_days_takes_a_forward_or_its_commodity_out_of_bounds(seed):
    chance = random.Random(seed)
    scene, terms = forwards_scene(chance.choice(["0.01", "7", "300000000"]), chance.choice(["0.6", "0.9"]))
    for _ in range(200):
        lowest, highest = terms.price_limits(scene.state.commodity_price(terms))
        assert 1 <= lowest <= highest <= MAX_PRICE_KOPECKS // terms.tick
        scene.close_forwards(*(book_at_an_edge(code, (lowest, highest), chance, 0.95) for code in FORWARDS))

    prices = [each.ticks * terms.tick for each in recorded(scene)]
    prices += [each.price.kopecks for each in scene.changes_of(CommodityPriceSet)]
    assert min(prices) >= terms.tick
    assert max(prices) == MAX_PRICE_KOPECKS // terms.tick * terms.tick
    assert second_price(max(prices), Fraction(10), MONDAY, MONDAY.replace(year=2099)) < 2**63
    value = lot_fee_base(scene.listings.commodity_books["MAIN"], max(prices)).value
    assert trade_fee(value, MAX_RATE, MAX_ORDER_QUANTITY) < MOST_FOR_ONE_CHARGE


@pytest.mark.parametrize("seed", range(12))
def test_no_run_of_clearings_takes_a_future_or_its_secondary_out_of_bounds(seed):
    chance, scene = random.Random(seed), Scene()
    tick, tick_value = chance.choice([("0.00000001", "0.00001"), ("0.01", "1000000"), ("1000000", "10")])
    terms = {"grid": PriceGrid(Fraction(tick)), "tick_value": Fraction(tick_value), "price_range": Fraction(10)}
    terms |= {"negative_prices": bool(seed % 2), "risk_floor": 1, "deviation_index": chance.choice([None, Fraction(1)])}
    for code, price in (("MAIN", 3), ("SECONDARY", 900)):
        scene.list_future(code, listing_price=price, **terms)
    scene.tie("SECONDARY", "MAIN", corridor=tick)
    future, upward = scene.listings.futures["MAIN"], chance.choice([0.05, 0.5, 0.95])
    for _ in range(100):
        limits = {code: future.price_limits(scene.state.previous[code].latest) for code in ("MAIN", "SECONDARY")}
        books = (book_at_an_edge(code, each, chance, upward) for code, each in limits.items())
        scene.clear(*books, period=chance.choice(list(Period)))

    for price in recorded(scene):
        assert future.min_price <= future.grid.ticks(future.grid.text(price.ticks)) <= future.max_price
        assert abs(future.value_kopecks(price.ticks)) <= MAX_CONTRACT_VALUE_KOPECKS


def powers_of_ten(lowest, highest):
    return st.integers(lowest, highest).map(lambda power: Fraction(10) ** power)


@given(powers_of_ten(-8, 6), powers_of_ten(-5, 6), powers_of_ten(-6, 6), st.sampled_from(["0.000001", "1000000"]))
def test_a_fee_on_a_converted_value_fits_its_column_however_the_currency_moves(tick, tick_value, listing_rate, rate):
    future = brent(grid=PriceGrid(tick), tick_value=tick_value, rate=listing_rate, tick_currency="USD")
    assume(future.kopecks_per_tick)
    values = EveningValues()
    values.note(future, future.max_price, rate)
    assert 0 < trade_fee(values.fee_base(future).value, MAX_RATE, MAX_ORDER_QUANTITY) < MOST_FOR_ONE_CHARGE


CONSTANTS = st.sampled_from([-1e9, -1, 0, 1e-10, 1, 1e9])
CURVES = st.builds(VolatilityCurve, st.just(20), CONSTANTS, CONSTANTS.map(abs), CONSTANTS, CONSTANTS, CONSTANTS)


@given(st.sampled_from(Model), powers_of_ten(-8, 15), powers_of_ten(-8, 15), st.sampled_from([0, 1, 3 * 10**9]), CURVES)
def test_an_options_price_and_volatility_are_decimals_that_the_api_can_hold(model, future, strike, seconds, curve):
    point, tick = Strike(model, future, strike, seconds), Fraction(1, 10**8)
    sigma = volatility(curve, point)
    for value in (sigma, *(option_price(point, is_call, sigma, tick) * tick for is_call in (True, False))):
        assert parse_decimal(decimal_text(value), "price") >= 0


def test_a_stored_price_beyond_the_bounds_is_brought_to_the_highest_with_its_forwards():
    scene, terms = forwards_scene(tick="7")
    scene.state.commodity_prices["WHEAT"] = 7 * 10**20
    scene.state.previous["SOURCE"] = PreviousPrices(10**18, 10**18)
    assert terms.price_limits(7 * 10**20)[1] == 142_857_142

    for _ in range(2):
        bring_within_bounds(scene.register)

    (change,) = scene.changes_of(CommodityPriceSet)
    assert (change.price.kopecks, change.price.reason.key) == (999_999_994_00, "price_reason.highest")
    assert scene.latest(*FORWARDS) == [142_857_142] * 3


def test_a_forward_whose_own_stored_price_is_beyond_the_bounds_is_next_fixed_at_the_highest():
    scene, _ = forwards_scene()
    scene.state.previous["SOURCE"] = PreviousPrices(10**18, 10**18)
    (price,) = scene.close_forwards(ClosingBook("SOURCE"))
    assert price.value == Decimal(10**9)
