from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.commodities import RATE_GRID, CommodityContract
from cornex_core.exposures import Exposure, Exposures
from cornex_registry.domain.clearing_terms import ClearingTerms, InterestRate, checked_terms
from cornex_registry.domain.commodity_market import (
    BookTerms,
    Goods,
    check_book_code,
    check_book_terms,
    check_new_goods,
    check_vat_rate,
)
from cornex_registry.domain.unusual_risk import check_usual_for_commodity
from tests.refusals import rule_refuses
from tests.unit.contracts import brent
from tests.unit.registry.listed import MONDAY, SCHEDULE, figures, listings, march

WHEAT = ClearingTerms(
    commodity="WHEAT",
    lot=60_000,
    tick=5_00,
    listing_price=15_000_00,
    price_range=Decimal("0.1"),
    risk_rates=figures("0.1", "0.2", "0.3"),
    concentration_limits=figures("1000", "2000.5"),
    interest_rates=(),
    swap_rate=Decimal("0.15"),
    swap_range=Decimal("0.15"),
    forced_swap_rate=Decimal("0.25"),
    penalty_rate=Decimal(0),
    forwarding_fee=100_00,
    forwarding_penalty_rate=Decimal("0.001"),
)
HELD = Exposures(commodities={"WHEAT": Exposure(Fraction(100), Fraction(1_500_000))})


def interest(*rates):
    return {"interest_rates": tuple(InterestRate(days, Decimal(rate)) for days, rate in rates)}


def test_concentration_limits_are_published_as_quantities():
    assert list(map(str, checked_terms(WHEAT, None).concentration_limits)) == ["1000.000", "2000.500"]


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"price_range": Decimal(1)}, "OUT_OF_BOUNDS", "from 0.0001 to 0.9"),
        ({"swap_range": Decimal("0.6")}, "OUT_OF_BOUNDS", "swap range"),
        ({"swap_rate": Decimal("0.15005")}, "OFF_STEP", "multiple of 0.0001"),
        ({"risk_rates": figures("0.2", "0.1", "0.3")}, "BAD_RISK_RATES", "do not fall"),
        ({"concentration_limits": figures("5", "1")}, "BAD_CONCENTRATION_LIMITS", r"\['5', '1'\]"),
        ({"concentration_limits": figures("0.0001", "1")}, "BAD_QUANTITY", "concentration limit 1"),
        (interest((7, "0.1")), "BAD_INTEREST_RATES", r"are \[7\] days"),
        (interest((0, "0.1"), (0, "0.2")), "BAD_INTEREST_RATES", r"are \[0, 0\] days"),
        (interest((0, "11")), "OUT_OF_BOUNDS", "interest rate is 11"),
        ({"listing_price": 15_001_00}, "OFF_STEP", "15001.00"),
        ({"lot": 1000}, "TERM_IS_FIXED", "The lot of WHEAT is fixed at 60.000."),
        ({"tick": 1_00}, "TERM_IS_FIXED", "The tick of WHEAT is fixed at 5.00."),
        ({"listing_price": 16_000_00}, "TERM_IS_FIXED", "15000.00; use SetCommodityPrice"),
    ],
)
def test_bad_clearing_terms_are_refused(change, reason, words):
    with rule_refuses(words, reason=reason):
        checked_terms(replace(WHEAT, **change), WHEAT)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"swap_rate": Decimal("0.75")}, "swap rate from 0.15 to 0.75. .* about 900000.00"),
        ({"penalty_rate": Decimal(2)}, "penalty rate from 0 to 2"),
        (interest((0, "0.1"), (30, "8")), ": interest rate after 30 days from 0 to 8"),
        ({"forwarding_fee": 1000_00}, "forwarding fee from 100.00 to 1000.00. .* about 90000.00"),
    ],
)
def test_a_fivefold_change_or_a_first_share_above_one_needs_confirming(change, words):
    with rule_refuses(words, reason="NEEDS_CONFIRMATION"):
        check_usual_for_commodity(WHEAT, replace(WHEAT, **change), HELD)


def test_ending_forwarding_and_a_first_share_up_to_one_are_usual():
    check_usual_for_commodity(WHEAT, replace(WHEAT, forwarding_fee=0, penalty_rate=Decimal(1)), HELD)


@pytest.mark.parametrize(
    ("code", "basis", "words"),
    [
        ("RYE", "NORTH", "three capitals"),
        ("w3", "NORTH", "goods 'W3' exists"),
        ("BR-4.27", "NORTH", "contract 'BR-4.27' exists"),
        ("br", "NORTH", "commodity 'BR' exists"),
        ("W4", "THE NORTH", "basis"),
        ("W4", "SOUTH", "W3 has the same commodity, basis and characteristics"),
    ],
)
def test_goods_need_a_code_and_terms_of_their_own(code, basis, words):
    venue, others = listings(brent(code="BR-4.27")), [Goods("W3", "WHEAT", "SOUTH")]
    check_new_goods(Goods("WHEAT", "WHEAT", "SOUTH", "Class 4"), venue, others)
    with rule_refuses(words):
        check_new_goods(Goods(code, "WHEAT", basis), venue, others)


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (BookTerms(), "either a settlement date"),
        (BookTerms(MONDAY, 0), "either a settlement date"),
        (BookTerms(settlement_days=251), "settlement days is 251"),
        (BookTerms(settlement_days=0, swap_days=0), "swap days is 0"),
        (BookTerms(march(6)), "business day from 2027-03-01 to 2028-02-14"),
        (BookTerms(date(2027, 2, 26)), "2027-02-26"),
        (BookTerms(date(2028, 2, 15)), "2028-02-15"),
    ],
)
def test_a_forward_or_swap_settles_on_a_business_day_within_250(book, words):
    check_book_terms(BookTerms(MONDAY, swap_days=250), SCHEDULE.calendar, MONDAY)
    with rule_refuses(words):
        check_book_terms(book, SCHEDULE.calendar, MONDAY)


def test_a_forward_or_swap_may_not_have_a_futures_code():
    with rule_refuses(reason="CONTRACT_EXISTS", key="BR"):
        check_book_code("br", listings(brent()))


def test_only_books_that_still_trade_take_up_room():
    books = {
        n: CommodityContract(str(n), "W3", "WHEAT", RATE_GRID, 1, MONDAY if n else None, 1, 1) for n in range(2000)
    }
    listings(commodity_books=books).check_room_for_books(march(2), 1999)
    with rule_refuses("At most 2,000 forwards and swaps", reason="TOO_MANY_CONTRACTS"):
        listings(commodity_books=books).check_room_for_books(MONDAY)


@pytest.mark.parametrize(
    ("rate", "day", "words"),
    [
        ("22", march(2), "from 0 to 1"),
        ("0.2", MONDAY, "not after today"),
        ("0.010", march(2), "from 0.1 to 0.010, a factor of five .* VAT would be 10000.00 in place of 100000.00"),
    ],
)
def test_a_vat_rate_is_a_share_for_a_later_day_and_near_the_present_one(rate, day, words):
    check_vat_rate(Decimal("0.01"), march(2), MONDAY, Fraction("0.1"), confirmed=True)
    with rule_refuses(words):
        check_vat_rate(Decimal(rate), day, MONDAY, Fraction("0.1"), confirmed=False)
