from dataclasses import replace
from fractions import Fraction

import pytest

from cornex_marketmakers.domain.agreements import GroupedAccount
from cornex_marketmakers.domain.duties import Duty, Roster, assignments
from cornex_marketmakers.domain.maker_fees import AwaitedFees
from tests.unit.marketmakers.examples import (
    PROGRAM_1,
    SCHEDULE,
    agreement,
    day,
    duty,
    future,
    moscow,
    obligation,
    programme,
    quantum,
)

EXPIRIES = {"BR": "05-04 03-02 04-01", "GOLD": "03-02 04-16 06-18", "SILV": "04-16 06-18", "NG": "03-29 04-28"}
LISTED = [future(underlying, expiry) for underlying, expiries in EXPIRIES.items() for expiry in expiries.split()]


def contracts(terms, on, listed=LISTED):
    return [each.contract.code for each in assignments(agreement(), terms, day(on), listed)]


@pytest.mark.parametrize(
    ("on", "codes"),
    [
        ("03-02", "BR-3 BR-4 GOLD-3 SILV-6 NG-3"),
        ("03-03", "BR-4 BR-5 GOLD-6 SILV-6 NG-3"),
        ("04-29", "BR-5 GOLD-6 SILV-6"),
    ],
)
def test_months_roll_after_an_expiry_and_one_that_is_not_listed_is_not_asked_for(on, codes):
    assert contracts(PROGRAM_1, on) == codes.split()


def test_program_1_has_the_rulebooks_spreads_and_sizes():
    made = assignments(agreement(), PROGRAM_1, day("03-02"), LISTED)
    limits = [each.new_meter(PROGRAM_1, SCHEDULE).limits for each in made]
    assert [(each.allowed_spread(10_000), each.size) for each in limits] == [
        (20, 800),
        (25, 200),
        (15, 200),
        (40, 600),
        (35, 100),
    ]
    assert [each.allowed_spread(0) for each in limits] == [3, 3, 3, 3, Fraction("0.3")]


def test_an_obligation_that_names_its_contract_ends_with_it():
    terms = programme(obligations=(obligation(contract="BR-4"),))
    assert [contracts(terms, on) for on in ("03-02", "04-01", "04-02")] == [["BR-4"], ["BR-4"], []]


def two_groups_in_two_quanta():
    places = (GroupedAccount("a", "C1"), GroupedAccount("b", "C3"), GroupedAccount("a", "C2"))
    terms = programme(
        quanta=(quantum("07:00", "10:00"), quantum("15:00", "16:00")),
        obligations=(obligation(), obligation(month=2, quantum=1)),
    )
    made = assignments(agreement(grouped_accounts=places), terms, day("03-02"), LISTED)
    return Roster([Duty(number, each, each.new_meter(terms, SCHEDULE)) for number, each in enumerate(made, 1)])


def test_each_group_has_each_obligation_in_each_of_its_quanta():
    roster = two_groups_in_two_quanta()
    assert [
        (each.assignment.group, each.assignment.contract.code, each.assignment.quantum) for each in roster.duties
    ] == [(group, *place) for group in "ab" for place in (("BR-3", 0), ("BR-3", 1), ("BR-4", 1))]
    places = [("C1", "BR-3"), ("C2", "BR-3"), ("C3", "BR-4"), ("C1", "BR-5"), ("MM", "BR-3")]
    assert [[each.presence_id for each in roster.duties_of(*place)] for place in places] == [
        [1, 2],
        [1, 2],
        [6],
        [],
        [],
    ]


@pytest.mark.parametrize(("now", "starts"), [("00:00", [moscow("15:00")]), ("15:00", [])])
def test_only_a_start_that_is_ahead_and_off_the_timetable_needs_a_timer(now, starts):
    assert two_groups_in_two_quanta().starts_between_phases(day("03-02"), SCHEDULE, moscow(now)) == starts


@pytest.mark.parametrize(("at", "counted"), [("06:59:59.999999", 0), ("07:00", 440), ("09:59:59", 440), ("10:00", 0)])
@pytest.mark.parametrize("is_active", [True, False])
def test_only_the_fees_of_trades_within_the_quantum_count(at, counted, is_active):
    fees, morning, afternoon = AwaitedFees(), duty(), duty(number=1)
    fees.trade_made((1, "MM"), [morning, afternoon], moscow(at))
    for side, amount in (((1, "MM"), 253), ((1, "OTHER"), 1), ((2, "MM"), 1), ((1, "MM"), 187)):
        fees.charge_raised(side, amount, is_active)
    assert (morning.active_fees, morning.passive_fees) == ((counted, 0) if is_active else (0, counted))
    assert (afternoon.active_fees, afternoon.passive_fees, fees) == (0, 0, AwaitedFees())


def test_a_days_fees_are_all_in_once_both_charges_of_each_trade_have_come():
    fees, own = AwaitedFees(), duty()
    fees.trade_made((1, "MM"), [own, replace(own, presence_id=2)], moscow("08:00"))
    assert (fees.are_all_in(day("03-01")), fees.are_all_in(day("03-02"))) == (True, False)
    for left, are_in in ((1, False), (0, True)):
        assert [each.charges_left for each in fees.charge_raised((1, "MM"), 0, True)] == [left, left]
        assert fees.are_all_in(day("03-02")) is are_in
