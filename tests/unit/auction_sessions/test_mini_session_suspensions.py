"""Suspending, resuming and terminating a day's auctions, and outages (NAMEX 6)."""

from datetime import timedelta
from decimal import Decimal

import pytest

from cornex_core.auction_failures import Failure
from cornex_core.auction_terms import Improvement
from cornex_matching.domain.mini_sessions.closing import fail_if_interrupted
from cornex_matching.domain.mini_sessions.events import TimedStep
from cornex_matching.domain.mini_sessions.records import Status
from cornex_matching.domain.mini_sessions.suspensions import AskedSlot, Selection, give_up, resume, suspend, terminate
from cornex_matching.domain.notice import Slot, SuspensionCause
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.mini_scenes import Scene, moscow, terms

ALL = Selection(all_auctions=True)
CAUSE = SuspensionCause.TECHNICAL_FAILURE
WARNING = timedelta(minutes=15)


def trading():
    """At 12:10 auction 1 is open with an order, 2 and 3 are later today, and 4 is on another day."""
    easing = Improvement(moscow("12:32"), moscow("12:35"), Decimal(1))
    later = terms(start="12:30", end="12:40", improvement=easing), terms(start="16:00", end="16:10")
    scene = Scene(terms(), *later, terms(day=9)).open().at("12:10")
    scene.order("A", 100, 1)
    return scene


def suspended():
    scene = trading()
    scene.do(suspend, ALL, CAUSE, "A switch failed")
    return scene.at("12:35")


def slot(auction_id, start, end=None):
    return AskedSlot(auction_id, moscow(start), end and moscow(end))


def test_a_suspension_fails_the_open_session_and_makes_the_days_others_wait():
    scene = suspended()
    assert [scene.session(each).status.name for each in (1, 2, 3, 4)] == [
        *("NOT_ACCOMPLISHED", "SUSPENDED", "SUSPENDED", "SCHEDULED")
    ]
    assert [scene.steps[each] for each in (1, 2, 3)] == [{TimedStep.LAPSE: moscow("00:00", 6)}] * 3
    assert (scene.events[-1].auction_ids, scene.events[-1].full) == ((1, 2, 3), True)
    with rule_refuses("Trading was suspended. A notice will tell if it is held again", reason="NOT_OPEN"):
        scene.order("A", 100, 1)
    with rule_refuses(reason="TRADING_SUSPENDED", auction=2):
        scene.order("A", 100, 1, auction_id=2)
    with rule_refuses("No auction is open", reason="NOT_OPEN"):
        scene.do(suspend, ALL, CAUSE, "Again")


@pytest.mark.parametrize(
    ("which", "reason", "refusal"),
    [
        (Selection(), "Why", "MISSING_FIELD"),
        (Selection([1], True), "Why", "MISSING_FIELD"),
        (ALL, " ", "MISSING_FIELD"),
        (Selection([1, 4]), "Why", "NOT_OPEN"),
        (Selection([1, 0]), "Why", "UNKNOWN_AUCTION"),
    ],
)
def test_a_suspension_names_its_reason_and_either_todays_auctions_or_all(which, reason, refusal):
    with rule_refuses(reason=refusal):
        trading().do(suspend, which, CAUSE, reason)


def test_auctions_that_wait_resume_at_their_own_time_or_at_once_and_keep_their_length():
    scene = suspended()
    scene.do(resume, moscow("12:50"), WARNING)
    notice = scene.events[-1]
    assert notice.timetable == (Slot(2, moscow("12:50"), moscow("13:00")), Slot(3, moscow("16:00"), moscow("16:10")))
    assert (notice.full, scene.notices()) == (True, ["Trading resumes at 2027-03-05 12:50:00 MSK."])
    assert scene.session(2).terms.improvement == Improvement(moscow("12:52"), moscow("12:55"), Decimal(1))
    assert (scene.steps[2], scene.session(2).attempt) == ({TimedStep.OPEN: moscow("12:50")}, 1)
    assert scene.session(1).may_be_held_again


def test_an_interrupted_auction_that_is_named_is_held_again_with_no_orders():
    scene = suspended()
    scene.do(resume, moscow("12:50"), WARNING, [1], [slot(1, "13:00", "13:05")])
    again = scene.session()
    assert (again.attempt, again.orders, again.failure, again.closes_at) == (2, {}, None, moscow("13:05"))
    assert (scene.events[-1].full, scene.session(2).status) == (False, Status.SUSPENDED)


@pytest.mark.parametrize(
    ("resumes_at", "slots", "reason", "words"),
    [
        (moscow("12:49:59"), [], "DEADLINE_MISSED", "announced by 2027-03-05 12:34:59 MSK; give 15 minutes"),
        (moscow("10:00", 6), [], "BAD_TIMES", "not today"),
        (moscow("12:50"), [slot(4, "13:00")], "NOT_SUSPENDED", "Auction 4"),
        (moscow("12:50"), [slot(2, "12:49")], "BAD_TIMETABLE", "once trading resumes"),
        (moscow("12:50"), [slot(2, "13:00"), slot(2, "14:00")], "BAD_TIMETABLE", "twice"),
        (moscow("12:50"), [slot(3, "23:55")], "BAD_TIMES", "same date"),
        (moscow("12:50"), [slot(3, "13:00", "13:00")], "BAD_TIMES", "end after it starts"),
    ],
)
def test_a_resumption_is_announced_in_time_and_its_timetable_fits_the_day(resumes_at, slots, reason, words):
    with rule_refuses(words, reason=reason):
        suspended().do(resume, resumes_at, WARNING, asked_slots=slots)


def test_a_termination_is_for_halted_auctions_and_is_full_once_none_is_left_today():
    with rule_refuses("No auction is suspended", reason="NOT_SUSPENDED"):
        trading().do(terminate, ALL, "Too soon")
    scene = suspended()
    scene.do(terminate, Selection([2, 1]), "The switch is lost")
    assert (scene.events[-1].auction_ids, scene.events[-1].full) == ((1, 2), False)
    assert [(scene.session(each).failure, scene.steps[each]) for each in (1, 2)] == [
        (Failure.SUSPENDED, {}),
        (Failure.TRADING_TERMINATED, {}),
    ]
    scene.do(terminate, Selection([3]), "The switch is lost")
    assert scene.events[-1].full


def test_a_suspension_lapses_with_its_day():
    scene = suspended()
    for auction_id in (1, 2, 3):
        scene.step(TimedStep.LAPSE, give_up, auction_id)
    assert [each.auction_id for each in scene.sessions.in_order()] == [4]


def test_an_outage_fails_every_open_session_in_one_notice():
    scene = Scene(terms(), terms(), terms(start="13:00", end="13:10")).open(1).open(2).at("12:01")
    scene.do(fail_if_interrupted)
    assert scene.events == []
    scene.set(actual_time=moscow("12:30"), was_down_since=lambda _: True).do(fail_if_interrupted)
    assert scene.notices() == [
        "The trading system was down from 2027-03-05 12:01:00 MSK to 2027-03-05 12:30:00 MSK. "
        "Auctions 1, 2 are not accomplished."
    ]
    assert [scene.session(each).may_be_held_again for each in (1, 2, 3)] == [True, True, False]


def test_an_outage_over_the_start_or_the_close_fails_the_session():
    unopened = Scene().set(was_down_since=lambda _: True).open()
    unclosed = Scene().open().set(was_down_at=moscow("12:20").__eq__)
    unclosed.order("A", 100, 1)
    for scene in (unopened, unclosed.close()):
        assert (scene.session().failure, scene.agreements()) == (Failure.SYSTEM_DOWN, [])
        assert scene.notices()[0].endswith("Auction 1 is not accomplished.")
