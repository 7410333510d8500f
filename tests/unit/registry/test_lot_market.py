from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_core.lot_market import LotParticipant
from cornex_core.official_rates import OfficialRates
from cornex_registry.domain.lot_market import (
    LotConditions,
    OfficialRate,
    PriceLimits,
    check_conditions,
    check_official_rate,
    check_usual_conditions,
    merged_limits,
    new_participant,
)
from tests.refusals import rule_refuses
from tests.unit.registry.listed import MONDAY, figures, march

RATES = OfficialRates("BYN", {"RUB": [(MONDAY, Fraction("0.036"))]})
LIMITS = {"BYN": PriceLimits(*figures("400", "500"))}
WHEAT = LotConditions("WHEAT", "100199", *figures("0.1", "0.1", "0", "0"), "BYN", LIMITS)


@pytest.mark.parametrize(
    ("asked", "merged"),
    [
        ([], LIMITS),
        ([("BYN", PriceLimits(quotation=Decimal(510)))], {"BYN": (400, 510)}),
        ([("BYN", PriceLimits(floor=Decimal(0)))], {"BYN": (None, 500)}),
        ([("BYN", PriceLimits(*figures("0", "0"))), ("RUB", PriceLimits(Decimal(9)))], {"RUB": (9, None)}),
    ],
)
def test_a_floor_or_quotation_that_is_left_out_stays_and_zero_removes_it(asked, merged):
    assert merged_limits(LIMITS, asked, RATES) == merged


@pytest.mark.parametrize(
    ("currency", "limits", "reason"),
    [
        ("USD", PriceLimits(Decimal(1)), "UNKNOWN_CURRENCY"),
        ("BYN", PriceLimits(), "MISSING_FIELD"),
        ("BYN", PriceLimits(Decimal(-1)), "OUT_OF_BOUNDS"),
        ("BYN", PriceLimits(quotation=Decimal("1.00001")), "BAD_PRICE"),
    ],
)
def test_a_bad_floor_or_quotation_is_refused(currency, limits, reason):
    with rule_refuses(reason=reason):
        merged_limits(LIMITS, [(currency, limits)], RATES)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"vat_rate": None}, "MISSING_FIELD"),
        ({"hs_code": ""}, "MISSING_FIELD"),
        ({"hs_code": "1001 99"}, "BAD_HS_CODE"),
        ({"vat_rate": Decimal(10)}, "OUT_OF_BOUNDS"),
        ({"corridor": Decimal(-1)}, "OUT_OF_BOUNDS"),
        ({"duty_currency": "EUR"}, "UNKNOWN_CURRENCY"),
    ],
)
def test_bad_conditions_are_refused(change, reason):
    check_conditions(replace(WHEAT, vat_rate=Decimal(0)), RATES)
    with rule_refuses(reason=reason):
        check_conditions(replace(WHEAT, **change), RATES)


def test_a_fivefold_change_needs_confirming_but_a_first_figure_or_a_removed_price_does_not():
    check_usual_conditions(WHEAT, replace(WHEAT, duty_amount=Decimal(900), limits={"RUB": PriceLimits(Decimal(1))}))
    with rule_refuses(": VAT rate from 0.1 to 0, quotation in BYN from 500 to 5000. No money moves now"):
        check_usual_conditions(
            WHEAT, replace(WHEAT, vat_rate=Decimal(0), limits={"BYN": PriceLimits(*figures("400", "5000"))})
        )


def test_a_participant_has_a_country_and_known_codes():
    participant = new_participant("BY", ["2304", "1001", "2304"], True, ["WHEAT"], ["WHEAT"])
    assert participant == LotParticipant("BY", ("1001", "2304"), True, frozenset(["WHEAT"]))
    for country, own_use, approvals, reason in (
        ("", [], [], "MISSING_FIELD"),
        ("by", [], [], "BAD_COUNTRY"),
        ("BY", ["10"], [], "BAD_HS_CODE"),
        ("BY", ["1001"] * 101, [], "OUT_OF_BOUNDS"),
        ("BY", [], ["RYE"], "UNKNOWN_COMMODITY"),
    ):
        with rule_refuses(reason=reason):
            new_participant(country, own_use, False, approvals, ["WHEAT"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (OfficialRate("BYN", MONDAY, Decimal(1)), "a foreign currency's"),
        (OfficialRate("RUB", MONDAY, Decimal(1), 0), "number of units is 0"),
        (
            OfficialRate("RUB", march(2), Decimal("4.50"), 100),
            "for 100 RUB would go from 3.6 to 4.50, .* 1,000,000 RUB would be 45000.00 BYN, not 36000.00",
        ),
    ],
)
def test_a_bad_or_unusual_official_rate_is_refused(given, words):
    with rule_refuses(words):
        check_official_rate(given, RATES, confirmed=False)


def test_a_currencys_first_official_rate_and_a_confirmed_one_are_taken_as_they_are():
    check_official_rate(OfficialRate("USD", MONDAY, Decimal(3)), RATES, confirmed=False)
    check_official_rate(OfficialRate("RUB", MONDAY, Decimal(3)), RATES, confirmed=True)
