"""A command on a large board goes in parts, and one bid's cost does not follow the size of the board."""

from contextlib import suppress
from dataclasses import replace

import pytest

from cornex_core.lot_market import LotMarket
from cornex_core.lot_terms import Leave
from cornex_core.side import Side
from cornex_matching.domain.lots import acceptances, board, calls, control, periods, registration
from cornex_matching.domain.lots.board import MoreToDo
from cornex_matching.domain.lots.records import Form, LotStatus, PeriodKind
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.lot_scenes import Scene, terms, trader


def opening(form=Form.ELECTRONIC):
    return Scene(*[terms()] * 7, form=form, present="SA", owners="SBBBBBS")


def with_counter_bids():
    scene = Scene(*[terms()] * 7).in_auction()
    for lot in range(1, 6):
        for member in "AB":
            scene.counter(member, lot, price="90")
    return scene


def one_part(scene, rule, *values):
    with pytest.raises(MoreToDo):
        rule(scene.board, scene.context, *values)
    return scene.board.take_events()


@pytest.mark.parametrize(
    ("make_scene", "rule", "values"),
    [
        (opening, periods.start_period, (PeriodKind.PRE_AUCTION, 60)),
        (lambda: opening(Form.MIXED), calls.call_lot, ()),
        (
            lambda: with_counter_bids().period(PeriodKind.ADJUSTMENT, "11:06").at("11:11"),
            periods.start_period,
            (PeriodKind.FINAL, 60),
        ),
        (with_counter_bids, control.end, ("Enough",)),
        (lambda: with_counter_bids().at("23:59"), control.end_with_day, ()),
    ],
    ids=["opening", "first call", "lapse of counter-bids", "end", "end of the day"],
)
def test_in_parts_a_rule_gives_the_events_that_it_gives_at_once(monkeypatch, make_scene, rule, values):
    whole, scene, parts = make_scene(), make_scene(), []
    whole.do(rule, *values)
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)
    while True:
        try:
            rule(scene.board, scene.context, *values)
            break
        except MoreToDo:
            parts.append(scene.board.take_events())
    assert len(parts) >= 2
    assert max(map(len, parts)) <= 4
    assert [event for part in parts for event in part] + scene.board.take_events() == whole.events


def test_nobody_registers_once_a_session_has_begun_to_open(monkeypatch):
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)
    one_part(scene := opening(), periods.start_period, PeriodKind.PRE_AUCTION, 60)
    with rule_refuses(reason="DEADLINE_MISSED"):
        scene.do(registration.register_trader, trader("B"))


def test_nobody_trades_once_a_session_has_begun_to_end(monkeypatch):
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)
    one_part(scene := with_counter_bids(), control.end, "Enough")
    assert scene.lot(7).status is LotStatus.OPEN
    with rule_refuses("has ended", reason="NOT_OPEN"):
        scene.bid("A", lot=7)


@pytest.mark.parametrize(("rule", "value"), [(control.suspend, "Wait"), (periods.set_period_length, 9000)])
def test_the_makler_cannot_strand_a_session_that_has_begun_to_end(monkeypatch, rule, value):
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)
    one_part(scene := with_counter_bids().at("11:07"), control.end_with_day)
    with rule_refuses("has ended", reason="NOT_OPEN"):
        scene.do(rule, value)


def test_a_lot_that_is_left_called_cannot_be_sold_between_the_parts_of_the_days_end(monkeypatch):
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)
    scene = Scene(*[terms(leave=Leave(may_lower=True))] * 5, form=Form.MIXED)
    scene.do(calls.call_lot, 5)
    scene.do(calls.move_price, 5, calls.Move(calls.Way.DOWN))
    with suppress(MoreToDo):
        control.end_with_day(scene.board, scene.at("23:59").context)
    scene.board.take_events()
    with rule_refuses(reason="NOT_OPEN"):
        scene.do(acceptances.accept_call, "a", 5, 2)


def test_a_sellers_many_lines_are_checked_once_for_each_kind_of_origin(monkeypatch):
    checked, check = [], LotMarket.check_seller
    monkeypatch.setattr(LotMarket, "check_seller", lambda market, offered: (checked.append(1), check(market, offered)))
    lines = [terms(producer=f"Dairy {number}") for number in range(500)] + [terms(origin_country="PL")] * 500
    lines.append(replace(lines[-1], producer="Mlekovo"))
    scene = Scene(terms("901"), side=Side.SELL, present="SA", filed={"A": lines}, origin_rule=True).in_auction()
    assert (scene.bid("A").terms.producer, len(checked)) == ("Mlekovo", 3)
