"""A large lot session opens and ends in parts, and an owner's changes to its lots are bounded."""

from decimal import Decimal

import pytest

from cornex_matching.domain import daily_quotas
from cornex_matching.domain.lots import board
from cornex_matching.lots import arrivals, recording
from tests.lots import Lots, lot
from tests.market import refused
from tests.outages import RealClock


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(board, "CHANGES_PER_PART", 2)


def statuses(trader):
    return [each.status for each in trader.floor.list_lots()]


def test_an_end_that_is_cut_short_stops_the_trading_and_goes_on_when_it_is_sent_again(lots, small_parts, monkeypatch):
    seller, a = lots.firms("S", "A")
    lots.set_scene(seller, [a], [lot()] * 5)
    lots.start_auction()
    makler, save_lot = lots.market.client("makler", retry_seconds=0), recording.save_lot

    def fail_at_the_third(tx, session_id, changed, login):
        assert changed.number < 3
        return save_lot(tx, session_id, changed, login)

    with monkeypatch.context() as patch, refused("INTERNAL"):
        patch.setattr(recording, "save_lot", fail_at_the_third)
        makler.matching.end_lot_session(session_id=1, reason="Enough", request_id="end")
    lots.market.restart()
    with refused("NOT_OPEN", "has ended"):
        a.floor.bid_on_lot(lot=5)
    ended = [lots.makler.floor.end_lot_session(reason="Enough", request_id="end") for _ in range(2)]
    assert (ended[0], ended[0].status, statuses(a)) == (ended[1], "ended", ["unsold"] * 5)
    assert len(lots.market.events("matching", "LotSessionEnded")) == 1


def test_on_the_simulated_clock_a_large_session_has_ended_as_soon_as_its_day_has(lots, small_parts):
    seller, a = lots.firms("S", "A")
    lots.set_scene(seller, [a], [lot()] * 5)
    lots.at("01-07 00:00")
    assert a.floor.get_lot_session().status == "ended"


def test_on_the_real_clock_a_large_session_ends_with_its_day_in_parts(new_market, small_parts, monkeypatch):
    clock = RealClock(monkeypatch, "01-01 10:00")
    lots = Lots(new_market(clock="real"))
    lots.at = lambda when: clock.wake(lots.market, when)
    seller, a = lots.firms("S", "A")
    lots.set_scene(seller, [a], [lot()] * 3)
    lots.at("01-07 00:00")
    assert statuses(a) == ["unsold", "unsold", "open"]
    lots.at("01-07 00:00:01")
    assert (statuses(a), a.floor.get_lot_session().status) == (["unsold"] * 3, "ended")


def test_a_handover_reads_no_line_back_from_the_database(lots, monkeypatch):
    read, load_lines = [], arrivals.load_lines
    monkeypatch.setattr(arrivals, "load_lines", lambda *given: read.append(load_lines(*given)) or load_lines(*given))
    seller, a = lots.firms("S", "A")
    lots.set_scene(seller, [a], [lot()] * 3)
    assert ([len(lines.lots) for lines in read], statuses(a)) == ([0], ["open"] * 3)


def test_an_owner_changes_its_lots_only_so_often_but_can_always_take_leave_back(lots, monkeypatch):
    monkeypatch.setattr(daily_quotas, "LOT_CHANGES", daily_quotas.LOT_CHANGES._replace(most=1))
    seller, a = lots.firms("S", "A")
    lots.set_scene(seller, [a], [lot()], form="mixed")
    seller.floor.give_lot_leave(lot=1, may_lower=True, lowest_price=Decimal(90))
    with refused("TOO_MANY_CHANGES", "changes of lots"):
        seller.floor.give_lot_leave(lot=1, may_divide=True)
    assert not seller.floor.give_lot_leave(lot=1, may_lower=False).terms.may_lower
    with refused("TOO_MANY_CHANGES"):
        seller.floor.give_lot_leave(lot=1, may_lower=False)
