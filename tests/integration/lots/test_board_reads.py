"""Boards are read from what commits have published, so a reader sees neither more nor less than is durable."""

import shutil
from contextlib import closing
from decimal import Decimal

from cornex_matching.lots import rpc, views
from cornex_matching.lots.recording import BoardRecorder
from cornex_matching.lots.rpc import LotRpcs
from tests.lots import lot
from tests.market import refused


def first_update(trader, **place):
    with closing(trader.floor.watch_lot_session(**place)) as updates:
        return next(updates)


def test_a_watcher_is_told_of_a_restore_and_goes_on_from_a_cursor_that_was_kept(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot()])
    lots.start_auction()
    kept, data = first_update(b), lots.market.options.data
    with lots.market.stopped():
        shutil.copytree(data / "data", data / "backup")
    a.floor.bid_on_lot(lot=1)
    lost = first_update(b, after_cursor=kept.cursor)
    assert [each.lot for each in lost.lots] == [1]

    with lots.market.stopped():
        for folder in ("data", "nats"):
            shutil.rmtree(data / folder)
        (data / "backup").rename(data / "data")
    with refused("LOG_RESTORED", f"before event {lost.sequence}"):
        first_update(b, after_cursor=lost.cursor)
    a.floor.bid_on_lot(lot=2)
    with refused("LOG_RESTORED", f"its event {lost.sequence} is not the one"):
        first_update(b, after_cursor=lost.cursor)
    resumed = first_update(b, after_cursor=kept.cursor)
    assert ([each.lot for each in resumed.lots], resumed.sequence) == ([2], lost.sequence)


def test_a_command_that_is_rolled_back_reaches_no_reader(lots, monkeypatch):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot()])
    lots.start_auction()
    a.floor.file_counter_bid(lot=1, price=Decimal(90))
    before, record = first_update(b), BoardRecorder.record

    def record_and_fail(recorder, tx, board):
        record(recorder, tx, board)
        raise RuntimeError("A fault after the bid was recorded")

    with monkeypatch.context() as patch, refused("INTERNAL"):
        patch.setattr(BoardRecorder, "record", record_and_fail)
        b.floor.bid_on_lot(lot=1)
    b.floor.file_counter_bid(lot=1, price=Decimal(91))
    (changed,) = first_update(b, after_cursor=before.cursor).lots
    assert (changed.status, changed.counter_bids) == ("open", 2)
    assert [bid.bid_id for bid in seller.floor.list_counter_bids(lot=1)] == [2, 1]


def test_an_ended_session_is_read_from_its_rows_with_its_reason_as_a_sentence_and_as_a_key(lots):
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot()])
    lots.at("01-07 00:00")
    (update,) = buyer.floor.watch_lot_session()
    assert (update.session, [each.status for each in update.lots]) == (buyer.floor.get_lot_session(), ["unsold"])
    assert update.session.status_reason == "Its day ended"
    assert update.session.status_explanation.key == "lot_session.day_ended"
    *_, notice = buyer.matching.list_notices()
    assert (notice.text, notice.explanation.key) == ("Lot session 1 has been ended: Its day ended", "lot_notice.ended")
    with refused("NOT_OPEN", "has ended"):
        list(seller.floor.list_counter_bids(lot=1))


def test_watchers_share_each_view_of_a_lot_and_sleep_through_other_events(lots, monkeypatch):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot()])
    lots.start_auction()
    made, view, looks, look = [], views.lot_view, [], LotRpcs._changed_after
    monkeypatch.setattr(rpc, "UPDATE_SECONDS", 0)
    monkeypatch.setattr(views, "lot_view", lambda caller, each: made.append(each.lot) or view(caller, each))
    monkeypatch.setattr(LotRpcs, "_changed_after", lambda *given: looks.append(given) or look(*given))
    with closing(a.floor.watch_lot_session()) as one, closing(b.floor.watch_lot_session()) as two:
        assert next(one) == next(two)
        lots.makler.matching.publish_notice(text="Of no concern to the board")
        a.floor.file_counter_bid(lot=2, price=Decimal(90))
        assert next(one) == next(two)
    assert (sorted(made), len(looks)) == ([1, 2, 2], 4)
