"""The Makler's running of a lot session: registration, periods, suspension and the end."""

from dataclasses import replace
from datetime import date

import pytest

from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Term
from cornex_matching.domain.lots import calls, control, events, periods, windows
from cornex_matching.domain.lots.context import Actor
from cornex_matching.domain.lots.records import Form, LotStatus, PeriodKind, SessionStatus
from cornex_matching.domain.lots.registration import register_trader
from cornex_matching.domain.notice import Notice, NoticeKind
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.lot_scenes import DAY, MAKLER, Scene, minsk, terms, trader

PRE_AUCTION, AUCTION, ADJUSTMENT, FINAL = PeriodKind
NEXT_DAY = date(2027, 1, 7)


def notices(scene):
    return [(each.kind, sentence(each.news)) for each in scene.events if isinstance(each, Notice)]


def in_final_period():
    """It runs from 11:11 to 11:16."""
    return Scene().in_auction().period(ADJUSTMENT, "11:06").period(FINAL, "11:11")


def test_cards_are_given_in_order_of_registration_and_a_trader_keeps_its_own():
    scene = Scene(present="")
    assert [scene.do(register_trader, trader(member)).card for member in "BSB"] == [1, 2, 1]
    assert scene.events == []


@pytest.mark.parametrize(
    ("form", "actor", "asked", "reason"),
    [
        (Form.ELECTRONIC, trader("A"), "b", "NOT_ALLOWED"),
        (Form.ELECTRONIC, MAKLER, "a", "WRONG_FORM"),
        (Form.ELECTRONIC, trader("C"), "", "NO_PRELIMINARY_BID"),
        (Form.ELECTRONIC, Actor("x", "X"), "", "NOT_ADMITTED"),
        (Form.VOCAL, MAKLER, "", "MISSING_FIELD"),
        (Form.VOCAL, MAKLER, "nobody", "UNKNOWN_TRADER"),
    ],
)
def test_only_a_trader_of_a_member_that_has_filed_registers(form, actor, asked, reason):
    with rule_refuses(reason=reason):
        Scene(form=form, present="", filed={"A": [terms()]}).do(register_trader, actor, asked)


def test_staff_register_those_who_come_to_the_hall():
    registered = Scene(form=Form.MIXED, present="").do(register_trader, MAKLER, "a")
    assert (registered.login, registered.member, registered.registered_at) == ("a", "A", minsk("11:00"))


def test_a_session_opens_no_earlier_than_announced_and_not_before_a_trader_has_come():
    with rule_refuses(reason="TOO_EARLY", starts_at=minsk("11:00")):
        Scene().period(PRE_AUCTION, "10:59:59")
    with rule_refuses("No trader", reason="TOO_EARLY"):
        Scene(present="").period(PRE_AUCTION, "11:00")


def test_the_opening_removes_the_lots_of_absent_owners_and_ends_registration():
    scene = Scene(terms(), terms(), owners="SC", present="SA").period(PRE_AUCTION, "11:00")
    assert scene.kinds() == ["LotChanged", "SessionChanged", "SessionChanged"]
    assert [lot.status for lot in scene.board.lots.values()] == [LotStatus.OPEN, LotStatus.REMOVED]
    with rule_refuses(reason="DEADLINE_MISSED"):
        scene.do(register_trader, trader("C"))


def test_periods_come_in_order_and_an_auction_after_the_final_one_is_another_round():
    scene, rounds = Scene(), []
    for minute, due in enumerate((PRE_AUCTION, AUCTION, ADJUSTMENT, FINAL, AUCTION, ADJUSTMENT)):
        for wrong in {None, *PeriodKind} - {due}:
            with rule_refuses(reason="OUT_OF_ORDER", period=Term(due.value)):
                scene.period(wrong, f"11:0{minute}")
        rounds.append(scene.period(due, f"11:0{minute}", 60).session.round)
    assert rounds == [1, 1, 1, 1, 2, 2]


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"seconds": 0}, "OUT_OF_BOUNDS"),
        ({"seconds": 604_801}, "OUT_OF_BOUNDS"),
        ({"prices_fixed": True}, "BAD_PERIOD"),
    ],
)
def test_a_period_lasts_up_to_a_week_and_only_the_first_can_fix_prices(asked, reason):
    with rule_refuses(reason=reason):
        Scene().period(PRE_AUCTION, "11:00", 60).period(AUCTION, "11:01", **asked)


def test_a_period_lasts_for_its_set_length_and_then_until_its_last_window_ends():
    scene = Scene().in_auction()
    with rule_refuses(reason="PERIOD_RUNNING", until=minsk("11:06")):
        scene.period(ADJUSTMENT, "11:05:59")
    scene.bid("A")
    with rule_refuses(reason="PERIOD_RUNNING", until=minsk("11:06:59")):
        scene.period(ADJUSTMENT, "11:06:30")
    scene.close_window()
    scene.period(ADJUSTMENT, "11:06:59")


@pytest.mark.parametrize(
    ("at", "seconds", "ends_at", "length"),
    [
        ("11:02", 600, "11:11", 600),
        ("11:02:00.5", 1, "11:02:00.5", 61),
        ("11:09", 1, "11:06", 300),
        ("11:09", 600, "11:11", 600),
    ],
)
def test_a_periods_length_can_change_but_time_that_was_used_stays_in_it(at, seconds, ends_at, length):
    scene = Scene().in_auction().at(at)
    scene.do(periods.set_period_length, seconds)
    assert (scene.session.period.ends_at, scene.session.period.seconds) == (minsk(ends_at), length)


def test_time_in_a_suspension_is_not_used_and_no_length_is_set_before_the_first_period():
    scene = Scene()
    with rule_refuses("No period", reason="NOT_OPEN"):
        scene.do(periods.set_period_length, 60)
    scene.in_auction().at("11:02").do(control.suspend, "A dispute")
    scene.at("11:30").do(periods.set_period_length, 1)
    assert scene.session.period.ends_at == minsk("11:02")


def test_a_suspension_stops_the_period_and_each_window_for_as_long_as_it_lasts():
    scene = Scene().in_auction()
    scene.bid("A")
    scene.at("11:01:40").do(control.suspend, "A dispute")
    assert (scene.events[0], scene.kinds()[1:]) == (events.WindowStopped(1), ["Notice", "SessionChanged"])
    assert notices(scene) == [(NoticeKind.SUSPENSION, "Lot session 1 is suspended: A dispute")]
    for refused in (lambda: scene.bid("B"), lambda: scene.do(control.suspend, "Again")):
        with rule_refuses(reason="TRADING_SUSPENDED", why="A dispute"):
            refused()
    scene.do(windows.restart_after_outage)
    assert scene.events == []

    scene.at("12:00").do(control.resume)
    assert events.WindowRuns(1, minsk("12:00:20")) in scene.events
    assert (scene.session.period.ends_at, scene.session.status_reason) == (minsk("12:04:20"), None)
    with rule_refuses(reason="NOT_SUSPENDED"):
        scene.do(control.resume)


def test_a_session_that_has_not_started_cannot_be_suspended():
    with rule_refuses("has not started", reason="NOT_OPEN"):
        Scene().do(control.suspend, "A dispute")


def test_a_session_ends_without_a_reason_only_once_it_has_run_its_course():
    scene = in_final_period().at("11:15:59")
    with rule_refuses("give a reason", reason="MISSING_FIELD"):
        scene.do(control.end, " ")
    scene.at("11:16").do(control.end)
    assert scene.kinds() == ["LotChanged", "SessionChanged", "SessionEnded"]
    assert (scene.lot().status, scene.events[-1].members) == (LotStatus.UNSOLD, ("A", "B", "C", "S"))


def test_a_leading_bid_is_annulled_only_by_an_end_that_follows_a_suspension():
    scene = Scene().in_auction()
    scene.bid("A")
    with rule_refuses(reason="PERIOD_RUNNING", until=minsk("11:06")):
        scene.do(control.end, "A fire")
    scene.do(control.suspend, "A fire")
    scene.do(control.end, "A fire")
    assert (scene.ended_bids(), scene.lot().leader) == ([(1, "lot_bid.session_ended")], None)
    assert notices(scene) == [(NoticeKind.TERMINATION, "Lot session 1 has been ended: A fire")]


def test_a_called_lot_is_closed_before_the_session_ends():
    scene = Scene(form=Form.VOCAL)
    scene.do(calls.call_lot)
    with rule_refuses(reason="OUT_OF_ORDER", lot=1):
        scene.do(control.end, "Lunch")


def test_a_session_that_is_left_open_ends_with_its_day_unless_it_is_still_trading():
    waiting, finished, trading = Scene(), in_final_period(), Scene().period(PRE_AUCTION, "11:00", 24 * 3600)
    waiting.do(control.begin_registration)
    assert waiting.events[-1] == events.DayEndAwaited(minsk("00:00", NEXT_DAY))
    for scene in (waiting, finished, trading):
        scene.at("00:00", NEXT_DAY).do(control.end_with_day)
    assert sentence(waiting.session.status_reason) == "Its day ended"
    assert (finished.session.status, finished.session.status_reason) == (SessionStatus.ENDED, None)
    assert trading.events == [events.DayEndAwaited(minsk("00:00", date(2027, 1, 8)))]


def test_a_new_day_off_ends_a_session_only_if_it_has_not_started():
    waiting, started = Scene(), Scene().in_auction()
    waiting.do(control.end_if_day_off)
    assert waiting.events == []
    for scene in (waiting, started):
        scene.set(schedule=replace(scene.context.schedule, calendar=BusinessCalendar({DAY: False})))
        scene.do(control.end_if_day_off)
    assert (sentence(waiting.session.status_reason), started.events) == ("Its day has become a day off", [])
