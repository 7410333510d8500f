from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from cornex.api.marketmakers.v1.marketmakers_pb2 import SetProgrammeRequest
from cornex_core.explanation import Money
from cornex_marketmakers.domain.editions import ProgrammeChange
from cornex_marketmakers.domain.programme import TERM_NAMES
from cornex_marketmakers.domain.programme_checks import Listed
from cornex_marketmakers.domain.trading_days import TradingDays, starting_day
from cornex_marketmakers.programmes.records import parse_terms, programme_from, programme_message
from tests.refusals import rule_refuses
from tests.unit.marketmakers.examples import (
    PROGRAM_1,
    SCHEDULE,
    day,
    future,
    moscow,
    obligation,
    programme,
    programmes,
    quantum,
)

LISTED = Listed({"BR", "GOLD"}, {"BR-4": future()}.__getitem__)
SMALL = programmes(PROGRAM_1, programme(effective_date=day("03-02")))


def editions(before, since="03-15", code="SMALL", based_on="", confirmed=False, **terms):
    change = ProgrammeChange(code, day(since), terms, based_on, confirmed)
    return before.editions_from(change, SCHEDULE.timetable, LISTED)


def after(before, since, **change):
    return before.including(editions(before, since, **change))


def obliged(*changes):
    return {"obligations": tuple(obligation(**each) for each in changes)}


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"code": "a b"}, "BAD_CODE", "programme's code"),
        (
            {"code": "NEW", "name": "N", "s1": 0},
            "MISSING_FIELD",
            "or: quanta, obligations, full percent, .* share, s2.$",
        ),
        ({"based_on": "NONE"}, "UNKNOWN_PROGRAMME", "'NONE'"),
        ({"since": "03-01"}, "TOO_EARLY", "SMALL begins on 2027-03-02, which is after 2027-03-01"),
        ({"name": " "}, "MISSING_FIELD", "programme's name"),
        ({"quanta": (quantum("07:00", "10:00"),) * 11}, "OUT_OF_BOUNDS", "number of quanta is 11"),
        ({"quanta": (quantum("07:00", "10:00"),) * 2}, "BAD_QUANTUM", "07:00 to 10:00 .* between 10:00 and 18:50"),
        ({"quanta": (quantum("06:59:59", "10:00"),)}, "BAD_QUANTUM", "06:59:59 to 10:00"),
        ({"quanta": (quantum("18:00", "18:51"),)}, "BAD_QUANTUM", "between 07:00 and 18:50"),
        ({"quanta": (quantum("08:00", "08:00"),)}, "BAD_QUANTUM", "must end after it starts"),
        ({"full_percent": Decimal(101)}, "OUT_OF_BOUNDS", "full percent is 101; it must be from 0 to 100"),
        ({"full_percent": Decimal(59)}, "OUT_OF_BOUNDS", "minimum percent is 60; it must be from 0 to 59"),
        ({"index_power": 0}, "OUT_OF_BOUNDS", "index power"),
        ({"max_misses": 32}, "OUT_OF_BOUNDS", "misses allowed"),
        ({"active_share": Decimal("1.1")}, "OUT_OF_BOUNDS", "active share"),
        ({"passive_share": Decimal(-1)}, "OUT_OF_BOUNDS", "passive share"),
        ({"s1": -1}, "OUT_OF_BOUNDS", "sum s1 is -0.01; it must be from 0 to 1000000000.$"),
        ({"s2": 1_00}, "OUT_OF_BOUNDS", "sum s2 is 1.00; it must be from 100000.00 to 1000000000.$"),
        (obliged(*({"month": month} for month in range(101))), "OUT_OF_BOUNDS", "over all quanta is 101"),
        (obliged({}, {"quantum": 0}), "REPEATED_CONTRACT", "one obligation in a quantum"),
        (obliged({"quantum": 1}), "OUT_OF_BOUNDS", "quantum's number is 1"),
        (obliged({"spread_rate": Decimal(2)}), "OUT_OF_BOUNDS", "spread rate"),
        (obliged({"spread_floor": Decimal(-1)}), "OUT_OF_BOUNDS", "spread floor"),
        (obliged({"size": 0}), "OUT_OF_BOUNDS", "size"),
        (obliged({"month": 0}), "OUT_OF_BOUNDS", "month's number"),
        (obliged({}, {"month": 2, "expiry_months": (3,)}), "BAD_MONTH", "the same expiry months"),
        (obliged({"contract": "BR-4"}, {}), "BAD_MONTH", "all name their contracts"),
        (obliged({"contract": "BR-4", "month": 2}), "BAD_MONTH", "takes month 1"),
        (obliged({"contract": "BR-4", "expiry_months": (4,)}), "BAD_MONTH", "no expiry months"),
        (obliged({"underlying": "NONE"}), "UNKNOWN_COMMODITY", "'NONE'"),
        (obliged({"contract": "BR-4", "underlying": "GOLD"}), "BAD_OPTION", "BR-4 is not a future on GOLD"),
    ],
)
def test_terms_that_cannot_be_met_or_measured_are_refused_with_their_cause(change, reason, words):
    with rule_refuses(words, reason=reason):
        editions(SMALL, **change)


def test_sums_that_would_pay_for_a_miss_are_confirmed_once():
    assert editions(SMALL, s1=100_000_00)
    with rule_refuses("count for 100000.00 in formula 2", reason="NEEDS_CONFIRMATION") as caught:
        editions(SMALL, s1=150_000_00)
    assert caught.value.explanation.values["change"].values["s2"] == Money(200_000_00)
    assert editions(after(SMALL, "03-15", s1=150_000_00, confirmed=True), "03-16", max_misses=1)


def test_an_edition_holds_from_its_date_until_the_next():
    both = after(SMALL, "03-15", max_misses=3)
    assert [both.on("SMALL", day(when)).max_misses for when in ("03-02", "03-14", "03-15", "12-31")] == [10, 10, 3, 3]
    assert SMALL.on("SMALL", day("12-31")).max_misses == 10


def test_an_announced_edition_inherits_only_the_terms_that_it_never_stated():
    announced = after(after(after(SMALL, "04-01", s2=300_000_00), "04-01", max_misses=10), "05-04", name="From May")
    changed = after(announced, "03-15", s1=50_000_00, max_misses=3)
    found = (changed.on("SMALL", day(when)) for when in ("03-02", "03-15", "04-01", "05-04"))
    assert [(each.s1 // 100, each.s2 // 100, each.max_misses) for each in found] == [
        (100_000, 200_000, 10),
        (50_000, 200_000, 3),
        (50_000, 300_000, 10),
        (50_000, 300_000, 10),
    ]
    with rule_refuses("^In the edition of 2027-04-01: The sum s2 is 300000.00", reason="OUT_OF_BOUNDS"):
        editions(announced, s1=400_000_00, s2=800_000_00)


def test_terms_that_are_copied_from_another_programme_follow_nothing():
    copied = after(SMALL, "04-01", based_on="PROGRAM-1", max_misses=1)
    expected = replace(PROGRAM_1, code="SMALL", effective_date=day("04-01"), max_misses=1)
    assert after(copied, "03-15", index_power=1).on("SMALL", day("04-01")) == expected


def test_a_new_programme_that_states_every_term_needs_no_other():
    terms = {name: term for name, term in vars(programme()).items() if name in TERM_NAMES and name != "private"}
    (edition,) = editions(SMALL, code="NEW", **terms)
    assert (edition.programme, edition.inherited) == (programme(code="NEW", effective_date=day("03-15")), frozenset())


def test_a_change_that_is_repeated_makes_no_edition():
    assert editions(after(SMALL, "03-15", max_misses=3), max_misses=3) == []


def test_one_private_edition_hides_the_whole_programme():
    assert SMALL.public_codes() == {"PROGRAM-1", "SMALL"}
    assert after(SMALL, "04-01", private=True).public_codes() == {"PROGRAM-1"}


@pytest.mark.parametrize(
    ("opened", "now", "first"),
    [(None, "06:00", "03-02"), ("03-02", "10:00", "03-03"), ("03-02", "19:00", "03-03"), ("03-05", "10:00", "03-08")],
)
def test_new_terms_start_on_a_trading_day_that_has_not_opened(opened, now, first):
    earliest = TradingDays(opened and day(opened)).first_unopened(moscow(now), SCHEDULE)
    assert [starting_day(asked, earliest, "day") for asked in (None, earliest)] == [day(first)] * 2
    assert starting_day(day("12-31"), earliest, "day") == day("12-31")
    with rule_refuses("the earliest first day is", reason="DAY_HAS_BEGUN", day=day("03-01"), earliest=day(first)):
        starting_day(day("03-01"), earliest, "first day")


def test_a_day_is_coming_from_the_evening_clearing_and_opens_with_its_first_session():
    days = TradingDays(None, date.min).in_phase(day("03-01"), True).in_phase(day("03-02"), False)
    assert days == TradingDays(opened=day("03-01"), coming=day("03-02"))
    assert days.in_phase(day("03-02"), True) == TradingDays(day("03-02"), day("03-02"))


def test_a_programme_reads_back_as_it_was_stored():
    stated = obliged({"quantum": 0, "contract": "BR-4"}, {"expiry_months": (3, 6)})
    for each in (PROGRAM_1, programme(quanta=(quantum("07:00:30", "10:00"),), max_misses=0, private=False, **stated)):
        assert programme_from(programme_message(each)) == each
    written = programme_message(PROGRAM_1).obligations[2]
    assert (written.spread_rate, written.expiry_months) == ("0.0015", "3 6 9 12")


def test_a_request_can_state_every_term_and_states_only_those_that_it_gives():
    record = programme_message(programme(private=True))
    whole = SetProgrammeRequest(**{field.name: value for field, value in record.ListFields()})
    assert tuple(parse_terms(whole)) == TERM_NAMES
    assert parse_terms(SetProgrammeRequest(code="A", max_misses=0, s1="1", confirmed=True)) == {
        "max_misses": 0,
        "s1": 100,
    }


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"quanta": [{"start": "7am", "end": "10:00"}]}, "BAD_QUANTUM"),
        ({"s1": "0.001"}, "BAD_AMOUNT"),
        ({"full_percent": "80%"}, "BAD_DECIMAL"),
        ({"obligations": [{"spread_rate": "0", "spread_floor": "0"}]}, "BAD_DECIMAL"),
        (
            {"obligations": [{"spread_rate": "0", "spread_floor": "0", "min_percent": "0", "expiry_months": "3 13"}]},
            "BAD_MONTH",
        ),
    ],
)
def test_a_term_that_cannot_be_read_is_refused(fields, reason):
    with rule_refuses(reason=reason):
        parse_terms(SetProgrammeRequest(**fields))


def test_only_so_many_editions_are_announced_ahead(monkeypatch):
    monkeypatch.setattr("cornex_marketmakers.domain.editions.MAX_ANNOUNCED", 1)
    announced = after(SMALL, "03-15", name="Later")
    for since in ("03-03", "03-15"):
        announced.check_room("SMALL", day(since), first_unopened=day("03-03"))
    with rule_refuses(reason="TOO_MANY_CHANGES", programme="SMALL", most=1):
        announced.check_room("SMALL", day("03-16"), first_unopened=day("03-03"))
