"""Lots that the Makler calls one after another (BUCE 3.8, 3.9)."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Money
from cornex_core.lot_terms import NO_LEAVE, Leave
from cornex_matching.domain.lots.acceptances import accept_call, close_lot, enter_cards
from cornex_matching.domain.lots.ask import Ask
from cornex_matching.domain.lots.calls import Move, Way, call_lot, divide_lot, move_price
from cornex_matching.domain.lots.leave import LeaveChanges, give_leave
from cornex_matching.domain.lots.records import Form, LotStatus
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.lot_scenes import MAKLER, Scene, terms, trader

ANY_LEAVE = Leave(may_lower=True, may_divide=True)
UP, DOWN = Move(Way.UP), Move(Way.DOWN)


def called(*lots, form=Form.VOCAL, **more):
    """S, A, B and C hold the cards 1 to 4, and lot 1 is at its first call."""
    scene = Scene(*lots or [terms(leave=ANY_LEAVE)], form=form, **more)
    scene.do(call_lot)
    return scene


def asked(lot):
    return lot.call.number, lot.call.ask.price, lot.call.ask.cost, lot.call.first_wins


@given(st.decimals("0.001", 9999, places=3), st.decimals(1, 9999, places=4), st.decimals(-99, 99, places=2))
def test_an_amount_moves_a_lots_cost_by_exactly_that_amount(quantity, price, amount):
    ask = Ask(Fraction(quantity), Fraction(price))
    assert ask.by_amount(Fraction(amount)).cost - ask.cost == amount


def test_lots_are_called_in_order_of_filing_and_one_that_is_unsold_again_by_its_number():
    scene = called(terms(), terms(), terms(), owners="SCS", present="SAB")
    with rule_refuses(reason="OUT_OF_ORDER", lot=1):
        scene.do(call_lot)
    with rule_refuses("has not called lot 3", reason="NOT_OPEN"):
        scene.do(close_lot, 3)
    assert scene.do(close_lot, 1).status is LotStatus.UNSOLD
    assert scene.do(call_lot).number == 3
    scene.do(close_lot, 3)
    with rule_refuses("Every lot", reason="NO_LOTS_LEFT"):
        scene.do(call_lot)
    with rule_refuses("No trader of the owner", reason="NOT_OPEN"):
        scene.do(call_lot, 2)
    assert asked(scene.do(call_lot, 1)) == (2, 100, 2050, False)


def test_no_lot_is_called_before_an_owner_has_come():
    with rule_refuses("No lot's owner", reason="NO_LOTS_LEFT"):
        called(present="AB")


def test_after_a_lowering_the_first_card_wins_at_once():
    scene = called()
    assert asked(scene.do(move_price, 1, Move(Way.DOWN, 3))) == (2, 94, 1927, True)
    scene.do(enter_cards, 1, 2, [3, 2])
    deal = scene.deal()
    assert scene.kinds() == ["BidPlaced", "BidPlaced", "SessionChanged", "BidWon", "BidEnded", "DealMade", "LotChanged"]
    assert (deal.buyer, deal.cost, deal.seller_card, deal.buyer_card, deal.terms.leave) == ("B", 1927, 1, 3, NO_LEAVE)


def test_the_price_rises_only_while_several_accept_and_the_last_one_left_buys():
    scene = called(form=Form.MIXED)
    scene.do(accept_call, "a", 1, 1)
    with rule_refuses(reason="NOT_ALLOWED", acceptances=1):
        scene.do(move_price, 1, UP)
    with rule_refuses(reason="ALREADY_ACCEPTED", member="A"):
        scene.do(accept_call, "a", 1, 1)
    scene.do(accept_call, "b", 1, 1)
    with rule_refuses(reason="SEVERAL_ACCEPTED", members=2):
        scene.do(close_lot, 1)
    scene.do(move_price, 1, UP)
    with rule_refuses(reason="PRICE_CHANGED", present=2, price=102):
        scene.do(accept_call, "a", 1, 1)
    scene.do(accept_call, "b", 1, 2)
    assert scene.ended_bids() == [(1, "lot_bid.later_call_accepted"), (2, "lot_bid.later_call_accepted")]
    scene.do(close_lot, 1)
    assert (scene.deal().buyer, scene.deal().terms.price, scene.session.called_lot) == ("B", 102, None)


@pytest.mark.parametrize(("suspended", "card", "buyer"), [("", None, "B"), ("B", None, "A"), ("", 2, "A")])
def test_if_nobody_follows_a_rise_the_first_who_accepted_before_it_buys(suspended, card, buyer):
    scene = called()
    scene.do(enter_cards, 1, 1, [3, 2])
    scene.do(move_price, 1, UP)
    with rule_refuses(reason="NOT_ALLOWED", price=98, accepted=100):
        scene.do(move_price, 1, Move(Way.DOWN, 2))
    with rule_refuses(reason="NOT_ALLOWED", card=4):
        scene.do(close_lot, 1, 4)
    scene.members.suspended.update(suspended)
    scene.do(close_lot, 1, card)
    assert (scene.deal().buyer, scene.deal().terms.price) == (buyer, 100)


@pytest.mark.parametrize(
    ("cards", "reason", "words"),
    [
        ([], "OUT_OF_BOUNDS", ""),
        ([2, 9], "UNKNOWN_CARD", ""),
        ([2, 1], "OWN_LOT", "^Card 1: "),
        ([2, 2], "ALREADY_ACCEPTED", "^Card 2: "),
    ],
)
def test_cards_are_entered_all_or_none(cards, reason, words):
    with rule_refuses(words, reason=reason):
        called().do(enter_cards, 1, 1, cards)


@pytest.mark.parametrize(
    ("form", "rule", "values"),
    [
        (Form.VOCAL, accept_call, ("a", 1, 1)),
        (Form.MIXED, enter_cards, (1, 1, [2])),
        (Form.MIXED, close_lot, (1, 2)),
        (Form.MIXED, give_leave, (MAKLER, 1, LeaveChanges(may_lower=True))),
    ],
)
def test_buyers_accept_for_themselves_in_a_mixed_session_and_through_the_makler_in_a_vocal_one(form, rule, values):
    with rule_refuses(reason="WRONG_FORM"):
        called(form=form).do(rule, *values)


@pytest.mark.parametrize(
    ("leave", "move", "reason", "words"),
    [
        (NO_LEAVE, DOWN, "NO_LEAVE", "below 100.00"),
        (Leave(True, Decimal(96)), Move(Way.DOWN, 3), "NO_LEAVE", r"below 96\."),
        (ANY_LEAVE, Move(Way.DOWN, Money(205_01)), "BELOW_FLOOR", "floor of 90.00"),
        (ANY_LEAVE, Move(Way.DOWN, 50), "OUT_OF_BOUNDS", "price is 0.00"),
        (ANY_LEAVE, Move(Way.DOWN, 0), "OUT_OF_BOUNDS", "number of steps"),
    ],
)
def test_a_price_comes_down_no_further_than_the_sellers_leave_and_the_floor(leave, move, reason, words):
    with rule_refuses(words, reason=reason):
        called(terms(leave=leave), floors={"BYN": 90}).do(move_price, 1, move)


def test_an_amount_for_the_whole_lot_gives_an_exact_cost_and_a_rounded_price():
    scene = called(terms("3000", leave=ANY_LEAVE))
    assert asked(scene.do(move_price, 1, Move(Way.DOWN, Money(1000_00)))) == (2, Fraction("99.6667"), 299_000, True)
    scene.do(move_price, 1, DOWN)
    scene.do(enter_cards, 1, 3, [2])
    assert (scene.deal().terms.price, scene.deal().cost) == (Fraction("97.6667"), 293_000)


def test_a_divided_lot_keeps_the_price_reached_by_steps_and_its_rest_comes_next_at_the_starting_price():
    scene = called(terms(leave=ANY_LEAVE), terms())
    scene.do(move_price, 1, DOWN)
    scene.do(move_price, 1, Move(Way.DOWN, Money(41_00)))
    part, rest = scene.do(divide_lot, 1, Decimal("5.25"))
    assert (asked(part), rest.number, rest.call) == ((4, 98, Fraction("514.5"), True), 3, None)
    scene.do(close_lot, 1)
    assert asked(scene.do(call_lot)) == (1, 100, 1525, False)
    scene.do(enter_cards, 3, 1, [2])
    with rule_refuses(reason="LOT_HAS_BID", lot=3):
        scene.do(divide_lot, 3, Decimal(1))


@pytest.mark.parametrize(
    ("leave", "quantity", "reason"),
    [
        (NO_LEAVE, "5", "NO_LEAVE"),
        (ANY_LEAVE, "20.5", "OUT_OF_BOUNDS"),
        (ANY_LEAVE, "0", "OUT_OF_BOUNDS"),
        (ANY_LEAVE, "21", "QUANTITY_INCREASED"),
    ],
)
def test_a_lot_is_divided_only_with_leave_and_into_two_parts(leave, quantity, reason):
    with rule_refuses(reason=reason):
        called(terms(leave=leave)).do(divide_lot, 1, Decimal(quantity))


@pytest.mark.parametrize(
    ("change", "leave"),
    [
        (LeaveChanges(may_divide=True), Leave(True, Decimal(90), True)),
        (LeaveChanges(lowest_price=Decimal(80)), Leave(True, Decimal(80))),
        (LeaveChanges(drop_lowest_price=True), Leave(True)),
        (LeaveChanges(may_lower=False), NO_LEAVE),
    ],
)
def test_leave_that_is_not_mentioned_stays_and_the_lowest_price_goes_with_the_leave_to_lower(change, leave):
    scene = called(terms(leave=Leave(True, Decimal(90))))
    assert scene.do(give_leave, trader("S"), 1, change).terms.leave == leave
    assert scene.events[0].login == "s"


@pytest.mark.parametrize(
    ("actor", "change", "reason"),
    [
        (trader("A"), LeaveChanges(may_lower=True), "NOT_OWNER"),
        (MAKLER, LeaveChanges(), "MISSING_FIELD"),
        (MAKLER, LeaveChanges(may_lower=False, lowest_price=Decimal(90)), "BAD_LEAVE"),
    ],
)
def test_leave_comes_from_the_seller_and_must_make_sense(actor, change, reason):
    with rule_refuses(reason=reason):
        called().do(give_leave, actor, 1, change)
