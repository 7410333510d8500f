from dataclasses import replace

import pytest

from cornex_core.explanation import Explanation, Term
from cornex_core.timetable import Period
from cornex_matching.domain.trading_day.futures_day import FuturesDay, SettlementPeriod
from cornex_matching.domain.trading_day.halts import ALL_FUTURES, Halt, OpenHalts, check_scope
from tests.market import day, moscow
from tests.refusals import rule_refuses
from tests.unit.order_books.scene import MONDAY, NOW, SCHEDULE, day_at

INTRADAY, EVENING = (SettlementPeriod(MONDAY, period) for period in Period)
OF_BRENT, OF_ALL = Halt(1, "BR", "A fault", NOW), Halt(2, ALL_FUTURES, "Another", NOW)
AUTOMATIC = Halt(3, ALL_FUTURES, Explanation("halt.outage"), NOW, automatic=True)


def entering(before, when):
    return before.entering(SCHEDULE.phase_at(moscow(when)))


@pytest.mark.parametrize(
    ("before", "after", "ended"),
    [
        ("07:00", "10:00", None),
        ("10:00", "13:00", None),
        ("10:00", "14:00", INTRADAY),
        ("14:05", "18:50", EVENING),
        ("14:05", "03-02 14:05", EVENING),
        ("19:05", "23:50", None),
    ],
)
def test_a_period_waits_for_its_clearing_once_the_day_has_left_it(before, after, ended):
    assert entering(day_at(before), after).uncleared == ended


def test_the_first_phase_ends_no_period():
    assert entering(FuturesDay(), "14:00").uncleared is None


def test_only_a_periods_own_clearing_lets_the_next_session_open():
    late = entering(entering(day_at("10:00"), "14:00"), "14:05")
    assert (late.is_in_session, late.is_held_up) == (True, True)
    assert (late.cleared(EVENING).is_held_up, late.cleared(INTRADAY).is_held_up) == (True, False)


def test_a_new_day_opens_only_once_it_has_been_announced():
    night = entering(day_at("18:50", announced_day=MONDAY), "19:05")
    assert (night.trading_day, night.awaits_shards, night.is_held_up) == (day("03-02"), True, True)
    assert not night.announced(day("03-02")).awaits_shards
    assert not entering(night, "23:50").awaits_shards


@pytest.mark.parametrize(
    ("halts", "over_brent", "over_gold"),
    [
        ((), None, None),
        ((OF_BRENT,), OF_BRENT, None),
        ((OF_ALL, OF_BRENT), OF_BRENT, OF_ALL),
        ((AUTOMATIC,), None, None),
    ],
)
def test_a_future_is_stopped_by_its_own_halt_or_else_by_the_operators_halt_of_all(halts, over_brent, over_gold):
    assert (OpenHalts(halts).over("BR"), OpenHalts(halts).over("GOLD")) == (over_brent, over_gold)


def test_only_a_second_halt_of_the_same_scope_is_refused():
    OpenHalts((OF_ALL,)).check_not_halted("BR")
    OpenHalts((OF_BRENT, AUTOMATIC)).check_not_halted(ALL_FUTURES)
    for contract, halt_id, scope in (("BR", 1, "BR"), (ALL_FUTURES, 2, Term("all futures"))):
        with rule_refuses(reason="ALREADY_HALTED", halt_id=halt_id, scope=scope):
            OpenHalts((OF_BRENT, OF_ALL)).check_not_halted(contract)


@pytest.mark.parametrize(("contract", "all_books"), [("", False), ("BR", True)])
def test_a_halt_names_either_one_future_or_all(contract, all_books):
    with rule_refuses("Give either the contract", reason="MISSING_FIELD"):
        check_scope(contract, all_books)


def test_the_operator_ends_its_own_halts_and_never_an_automatic_one():
    halts, later = OpenHalts((OF_BRENT, AUTOMATIC)), moscow("12:00")
    ended = halts.ended_by_operator(1, later)
    assert ended == replace(OF_BRENT, ended_at=later)
    assert halts.after(ended) == halts.after(ended).after(ended) == OpenHalts((AUTOMATIC,))
    with rule_refuses(reason="NOT_ALLOWED", halt_id=3):
        halts.ended_by_operator(3, later)
    with rule_refuses(reason="UNKNOWN_HALT", key=1):
        halts.after(ended).ended_by_operator(1, later)
