"""What is stored comes back as it was, and a record that holds only a sentence still reads."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from cornex_core.auction_terms import Improvement, Prolongation, SeriesPricing
from cornex_core.explanation import Money
from cornex_core.lot_terms import Leave
from cornex_matching.domain.lots import acceptances, calls, control
from cornex_matching.domain.lots.records import Form
from cornex_matching.domain.mini_sessions.closing import fail_if_interrupted
from cornex_matching.domain.mini_sessions.opening_price import set_opening_price
from cornex_matching.lots import messages as lot_messages
from cornex_matching.mini_sessions import messages as mini_messages
from tests.unit.auction_sessions import lot_scenes, mini_scenes


def assert_board_comes_back(scene):
    session = scene.session
    assert lot_messages.session_from(lot_messages.session_record(session)) == session
    for trader in scene.board.traders.values():
        assert lot_messages.trader_from(lot_messages.trader_record(1, trader)) == trader
    for lot in scene.board.lots.values():
        assert lot_messages.lot_from(lot_messages.lot_record(1, lot, 7)) == lot
        for bid in scene.board.bids(lot):
            assert lot_messages.bid_from(lot_messages.bid_message(session, bid)) == bid


def test_an_electronic_session_comes_back_with_its_period_windows_and_reasons():
    scene = lot_scenes.Scene(lot_scenes.terms(), lot_scenes.terms(producer="Dairy")).in_auction()
    scene.bid("A", "104")
    scene.counter("B", 2, quantity="1.125", location="Lida")
    scene.do(control.suspend, "A dispute")
    assert_board_comes_back(scene)
    scene.do(control.end_with_day)
    assert_board_comes_back(scene)
    stored = lot_messages.session_record(scene.session)
    assert (stored.status_reason, lot_messages.worded_session(stored).status_reason) == ("", "Its day ended")


def test_a_called_lot_and_its_deal_come_back_with_their_exact_cost():
    scene = lot_scenes.Scene(lot_scenes.terms("3000", leave=Leave(False, None, True)), form=Form.VOCAL)
    scene.do(calls.call_lot)
    scene.do(acceptances.enter_cards, 1, 1, [2, 3])
    scene.do(calls.move_price, 1, calls.Move(calls.Way.UP, Money(500_00)))
    scene.do(acceptances.enter_cards, 1, 2, [2])
    assert_board_comes_back(scene)
    scene.do(acceptances.close_lot, 1)
    record = lot_messages.deal_record(scene.deal())
    assert (record.terms.price, record.value, lot_messages.deal_from(record)) == ("100.1667", "300500.00", scene.deal())


def come_back(session):
    orders = [mini_messages.order_record(session, order) for order in session.orders.values()]
    return mini_messages.session_from(mini_messages.session_record(session), orders)


def test_a_mini_session_comes_back_with_its_terms_and_the_orders_of_its_latest_attempt():
    terms = mini_scenes.terms(
        series=SeriesPricing.WEIGHTED_AVERAGE,
        shares={"C": 2, "D": 3},
        prolongation=Prolongation(timedelta(minutes=2), timedelta(minutes=3)),
        improvement=Improvement(mini_scenes.moscow("12:05"), mini_scenes.moscow("12:07"), Decimal(3)),
    )
    scene = mini_scenes.Scene(terms, price_stated_for=date(2027, 3, 5)).open()
    scene.order("A", 101, 1)
    scene.set(was_down_since=lambda _: True).do(fail_if_interrupted)
    session = scene.session()
    assert come_back(session) == session
    first_attempt = [mini_messages.order_record(session, session.orders[1])]
    assert (
        mini_messages.session_from(mini_messages.session_record(replace(session, attempt=2)), first_attempt).orders
        == {}
    )


def test_an_opening_price_is_shown_as_the_client_wrote_it_until_it_moves():
    scene = mini_scenes.Scene(mini_scenes.terms(opening_price=Decimal("100.00")))
    assert mini_messages.session_record(scene.session()).opening_price == "100.00"
    session = scene.do(set_opening_price, 1, "C", "c", "90.00")
    assert (mini_messages.session_record(session).opening_price, come_back(session)) == ("90", session)


def test_an_order_whose_reason_was_stored_as_a_sentence_keeps_it():
    scene = mini_scenes.Scene().open()
    record = mini_messages.order_record(scene.session(), scene.order("A", 100, 1))
    record.annulment_reason = "Too few members bid"
    again = mini_messages.order_record(scene.session(), mini_messages.order_from(scene.session(), record))
    assert mini_messages.worded_order(again) == record
