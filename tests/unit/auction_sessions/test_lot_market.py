"""Who may trade which goods at lot auctions, and at what price (BUCE 2.6, 2.7, 2.16, 2.18)."""

from contextlib import nullcontext
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.lot_market import LotParticipant
from cornex_core.lot_numbers import check_lot_price, check_lot_quantity
from cornex_core.lot_terms import Leave
from cornex_core.official_rates import OfficialRates
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.lot_scenes import market, terms


def outcome(reason, **values):
    return rule_refuses(reason=reason, **values) if reason else nullcontext()


@pytest.mark.parametrize(
    ("floors", "currency", "lowest"),
    [
        ({"BYN": 95}, "BYN", "95"),
        ({"BYN": 95}, "USD", "31.6667"),
        ({"USD": 30}, "BYN", "90"),
        ({"BYN": 95, "USD": 30}, "USD", "30"),
    ],
)
def test_a_floor_holds_in_its_own_currency_and_is_converted_for_any_other(floors, currency, lowest):
    checks = market(floors=floors)
    checks.check_floor(terms(price=lowest, currency=currency))
    with rule_refuses(reason="BELOW_FLOOR", floor=Decimal(lowest), currency=currency):
        checks.check_floor(terms(price=Decimal(lowest) - Decimal("0.0001"), currency=currency))


@pytest.mark.parametrize(("price", "inside"), [("89.9999", False), ("90", True), ("110", True), ("110.0001", False)])
def test_a_starting_price_lies_in_the_corridor_around_the_quotation(price, inside):
    with outcome(not inside and "OUTSIDE_CORRIDOR", lowest=90, highest=110, quotation=100):
        market(quotations={"BYN": Fraction(100)}).check_corridor(terms(price=price))
    market().check_corridor(terms(price=price))


@pytest.mark.parametrize(
    ("lot", "reason"),
    [
        (terms("900"), None),
        (terms("900.001"), "ORIGIN_NEEDED"),
        (terms("300", currency="USD"), None),
        (terms("300.001", currency="USD"), "ORIGIN_NEEDED"),
        (terms("901", origin_country="KZ"), None),
        (terms("901", origin_country="PL"), "ORIGIN_NEEDED"),
        (terms("901", origin_country="PL", producer="Example Dairy"), None),
    ],
)
def test_a_sale_for_over_two_thousand_base_units_tells_its_origin_and_a_foreign_producer(lot, reason):
    with outcome(reason, base_units=2000):
        market(origin_rule=True).check_seller(lot)
    market().check_seller(lot)


@pytest.mark.parametrize(("own_use", "reason"), [((), "OWN_USE_ONLY"), (("1002",), "OWN_USE_ONLY"), (("10",), None)])
def test_listed_goods_are_sold_only_for_the_buyers_own_use(own_use, reason):
    with outcome(reason, hs_code="100199"):
        market(hs_code="100199", participants={"A": LotParticipant("BY", own_use)}).check_buyer("A", terms())


@pytest.mark.parametrize(
    ("quantity", "origin", "approvals", "reason"),
    [
        ("901", "PL", (), "APPROVAL_NEEDED"),
        ("900", "PL", (), None),
        ("901", "RU", (), None),
        ("901", "PL", ["BUTTER"], None),
    ],
)
def test_a_buyer_under_the_procurement_rules_needs_approval_for_a_large_import(quantity, origin, approvals, reason):
    buyer = LotParticipant("BY", procurement_rules=True, approvals=frozenset(approvals))
    checks, lot = market(origin_rule=True, participants={"A": buyer}), terms(quantity, origin_country=origin)
    with outcome(reason, origin_country="PL"):
        checks.check_buyer("A", lot)
    checks.check_buyer("B", lot)


def test_banned_or_unlisted_goods_and_a_member_of_unknown_residence_are_refused():
    with rule_refuses(reason="BANNED_GOODS", commodity="BUTTER"):
        market(banned=True).check_not_banned("BUTTER")
    with rule_refuses(reason="NOT_A_LOT_COMMODITY", commodity="GOLD"):
        market().check_not_banned("GOLD")
    with rule_refuses("SetLotMember", reason="NOT_ADMITTED", member="X"):
        market().check_residence_known("X")


@pytest.mark.parametrize(
    ("leave", "reason"),
    [
        (Leave(True, Decimal(100)), None),
        (Leave(True, Decimal("100.01")), "BAD_LEAVE"),
        (Leave(None, Decimal(90)), "BAD_LEAVE"),
        (Leave(True, Decimal(0)), "OUT_OF_BOUNDS"),
    ],
)
def test_a_lowest_price_goes_with_leave_to_lower_and_is_not_above_the_lots(leave, reason):
    with outcome(reason):
        terms(leave=leave).check_leave()


@pytest.mark.parametrize(
    ("check", "given", "reason"),
    [
        (check_lot_price, "0.00010", None),
        (check_lot_price, "1.00001", "BAD_PRICE"),
        (check_lot_price, "1000000000.0001", "OUT_OF_BOUNDS"),
        (check_lot_quantity, "0.001", None),
        (check_lot_quantity, "1.0001", "BAD_QUANTITY"),
        (check_lot_quantity, "0", "OUT_OF_BOUNDS"),
    ],
)
def test_a_price_has_four_decimals_and_a_quantity_three(check, given, reason):
    with outcome(reason, given=Decimal(given)):
        assert check(Decimal(given)) == Fraction(given)


def test_the_official_rate_is_that_of_the_day_or_the_last_before_it_or_else_the_first():
    rates = OfficialRates("BYN")
    for day, rate in ((8, 4), (4, 9), (6, 3), (4, 2)):
        rates = rates.with_rate("USD", date(2027, 1, day), Fraction(rate))
    assert [rates.latest("USD", date(2027, 1, day)) for day in range(3, 10)] == [2, 2, 2, 3, 3, 4, 4]
    assert rates.latest("BYN", date.min) == 1
    with rule_refuses(reason="UNKNOWN_CURRENCY", listed=("BYN", "USD")):
        rates.latest("EUR", date.max)
