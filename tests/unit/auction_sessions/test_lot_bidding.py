"""Bids, counter-bids, windows and adjustments in an electronic session (BUCE 3.7)."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.explanation import Term
from cornex_core.lot_market import LotParticipant
from cornex_core.lot_terms import NO_LEAVE, Leave
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_core.venue import LotRules
from cornex_matching.domain.lots import deals, events, periods, windows
from cornex_matching.domain.lots.adjustments import adjust_lot
from cornex_matching.domain.lots.bidding import place_in_queue
from cornex_matching.domain.lots.ladder import Ladder
from cornex_matching.domain.lots.records import BidKind, Form, LotStatus, PeriodKind
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.lot_scenes import Scene, changes, market, minsk, terms, trader

PRE_AUCTION, AUCTION, ADJUSTMENT, FINAL = PeriodKind


def adjust(scene, counter_bid_id=None, member="S", lot=1, **asked):
    return scene.do(adjust_lot, trader(member), lot, changes(**asked), counter_bid_id)


def reason_for(ladder, price):
    try:
        ladder.check(price)
    except Refusal as refusal:
        return refusal.reason
    return None


@given(
    st.sampled_from(Side),
    st.decimals(1, 999, places=4),
    st.decimals("0.01", 9, places=2),
    st.none() | st.integers(0, 9),
    st.integers(-9, 20),
)
def test_a_bid_is_good_only_on_the_steps_and_past_the_leader(side, lot_price, step, leading_steps, steps):
    def at(count):
        return Fraction(lot_price) + side * count * Fraction(step)

    ladder = Ladder(side, at(0), Fraction(step), None if leading_steps is None else at(leading_steps))
    least_steps = 0 if leading_steps is None else leading_steps + 1
    assert ladder.next_price == at(least_steps)
    assert reason_for(ladder, at(steps)) == (None if steps >= least_steps else "NOT_BETTER")
    assert reason_for(ladder, at(steps + Fraction(1, 2))) == "OFF_STEP"


@pytest.mark.parametrize(
    ("side", "price", "cost", "parties"), [(Side.BUY, 102, 2091, ("S", "B")), (Side.SELL, 98, 2009, ("B", "S"))]
)
def test_each_better_bid_restarts_the_window_and_the_last_becomes_the_deal(side, price, cost, parties):
    scene = Scene(terms(leave=Leave(may_lower=True)), side=side).in_auction()
    assert scene.bid("A").terms.price == 100
    scene.at("11:01:59").bid("B")
    assert scene.kinds() == ["BidEnded", "BidPlaced", "LotChanged", "WindowRuns"]
    assert (scene.ended_bids(), scene.events[-1]) == ([(1, "lot_bid.outbid")], events.WindowRuns(1, minsk("11:02:59")))

    scene.close_window()
    deal = scene.deal()
    assert scene.kinds() == ["BidWon", "DealMade", "LotChanged"]
    assert (deal.terms.price, deal.cost, (deal.seller, deal.buyer)) == (price, cost, parties)
    assert (deal.made_at, deal.seller_card, deal.terms.leave) == (minsk("11:02:59"), None, NO_LEAVE)
    with rule_refuses(reason="NOT_OPEN", status=Term("sold")):
        scene.bid("A")


def test_a_first_bid_needs_the_set_length_of_an_auction_period_but_a_running_window_goes_on():
    scene = Scene(terms(), terms()).period(PRE_AUCTION, "11:00", 60)
    with rule_refuses("A first bid", reason="NOT_OPEN"):
        scene.bid("A")
    scene.period(AUCTION, "11:01").at("11:05:59").bid("A")
    with rule_refuses("A first bid", reason="NOT_OPEN"):
        scene.at("11:06").bid("B", lot=2)
    assert scene.bid("B").terms.price == 102


@pytest.mark.parametrize(
    ("member", "lot", "price", "reason"),
    [
        ("S", 1, None, "OWN_LOT"),
        ("C", 1, None, "NOT_REGISTERED"),
        ("B", 9, None, "UNKNOWN_LOT"),
        ("B", 2, None, "NO_PRELIMINARY_BID"),
        ("B", 3, None, "NOT_OPEN"),
        ("A", 1, None, "ALREADY_LEADING"),
        ("B", 1, "100", "NOT_BETTER"),
        ("B", 1, "103", "OFF_STEP"),
        ("B", 1, "1000000002", "OUT_OF_BOUNDS"),
    ],
)
def test_a_bid_that_breaks_a_rule_is_refused_and_changes_nothing(member, lot, price, reason):
    scene = Scene(terms(), terms(commodity="MEAL"), terms("0"), present="SAB").in_auction()
    scene.bid("A")
    with rule_refuses(reason=reason):
        scene.bid(member, price, lot)


def test_bids_belong_to_the_electronic_form():
    with rule_refuses("is vocal; this is for the electronic form", reason="WRONG_FORM"):
        Scene(form=Form.VOCAL).bid("A")


def test_a_traders_bids_of_every_kind_count_towards_its_limit():
    scene = Scene(rules=LotRules(bids_per_trader=2)).in_auction()
    scene.counter("A", price="90")
    scene.bid("A")
    with rule_refuses(reason="TOO_MANY_ORDERS", bids=2):
        scene.bid("A", "110")


@pytest.mark.parametrize(
    "befall",
    [
        lambda scene: scene.members.suspended.add("A"),
        lambda scene: scene.members.suspended.add("S"),
        lambda scene: scene.set(market=market(banned=True)),
        lambda scene: scene.set(market=market(floors={"BYN": 101})),
        lambda scene: scene.set(market=market(hs_code="1001")),
    ],
)
def test_a_window_makes_no_deal_that_is_no_longer_allowed(befall):
    scene = Scene().in_auction()
    scene.bid("A")
    befall(scene)
    scene.close_window()
    assert (scene.ended_bids(), scene.lot()) == ([(1, "lot_bid.no_longer_allowed")], Scene().lot())


def test_a_window_that_an_outage_touches_starts_afresh_when_the_system_is_back():
    scene = Scene().in_auction()
    scene.bid("A")
    scene.set(now=minsk("11:02"), actual_time=minsk("11:05"), was_down_at=minsk("11:02").__eq__)
    scene.do(windows.close_window, 1)
    assert scene.events[1:] == [events.WindowRuns(1, minsk("11:06"))]
    scene.at("11:05:30").do(windows.restart_after_outage)
    assert scene.events[1:] == [events.WindowRuns(1, minsk("11:06:30"))]


def test_a_seller_that_bids_brings_the_origin_of_the_first_of_its_lines_that_will_do():
    lines = [terms(), terms(origin_country="PL"), terms(origin_country="KZ", producer="Dairy", vat_security="A pledge")]
    scene = Scene(terms("901"), side=Side.SELL, present="SAB", filed={"A": lines, "B": lines[:2]}, origin_rule=True)
    with rule_refuses(reason="ORIGIN_NEEDED"):
        scene.in_auction().bid("B")
    offered = scene.bid("A").terms
    assert (offered.origin_country, offered.producer, offered.vat_security) == ("KZ", "Dairy", "A pledge")


def test_a_seller_cannot_bid_for_a_lot_that_asks_for_another_origin():
    scene = Scene(terms(origin_country="BY"), side=Side.SELL, present="SA", filed={"A": [terms(origin_country="KZ")]})
    with rule_refuses(reason="ORIGIN_DIFFERS", lot=1, member="A"):
        scene.in_auction().bid("A")


def test_a_buyers_higher_bid_does_not_make_a_sale_large():
    participants = {"A": LotParticipant("BY", procurement_rules=True)}
    scene = Scene(terms("900", origin_country="PL"), origin_rule=True, participants=participants).in_auction()
    assert scene.bid("A", "110").cost == 99_000


def test_a_members_later_counter_bid_amends_its_earlier_one_and_a_bid_ends_them_all():
    scene = Scene().in_auction()
    scene.counter("A", price="90", quantity="8.25", location="Lida")
    scene.counter("B", price="93")
    again = scene.counter("A", price="95.5")
    assert (again.kind, again.terms) == (BidKind.COUNTER, terms("8.25", "95.5", location="Lida"))
    assert (scene.ended_bids(), scene.lot().counter_bids) == ([(1, "lot_bid.countered_again")], 2)
    scene.bid("C")
    assert scene.ended_bids() == [(2, "lot_bid.owners_terms_taken"), (3, "lot_bid.owners_terms_taken")]
    with rule_refuses(reason="LOT_HAS_BID"):
        scene.counter("A", price="90")


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({}, "MISSING_FIELD"),
        ({"price": "100.00"}, "MISSING_FIELD"),
        ({"location": " "}, "MISSING_FIELD"),
        ({"quantity": "20.501"}, "QUANTITY_INCREASED"),
        ({"quantity": "0"}, "OUT_OF_BOUNDS"),
        ({"price": "49.99"}, "BELOW_FLOOR"),
    ],
)
def test_a_counter_bid_changes_a_term_within_the_rules(asked, reason):
    with rule_refuses(reason=reason):
        Scene(floors={"BYN": 50}).in_auction().counter("A", **asked)


@pytest.mark.parametrize(("side", "order"), [(Side.BUY, [3, 1, 2]), (Side.SELL, [1, 2, 3])])
def test_the_queue_has_the_owners_best_price_first_and_then_the_earliest(side, order):
    prices = {2: 93, 3: 95, 1: 93}
    assert sorted(prices, key=lambda bid_id: place_in_queue(side, prices[bid_id], bid_id)) == order


def test_adopting_a_counter_bid_changes_the_lot_and_what_is_cut_keeps_the_old_terms():
    scene = Scene().in_auction()
    scene.counter("A", price="95.5", quantity="8.25", location="Lida")
    scene.counter("B", price="93")
    with rule_refuses("adjustment period", reason="NOT_OPEN"):
        adjust(scene, 1)
    lot, rest = adjust(scene.period(ADJUSTMENT, "11:06"), 1)
    assert scene.kinds() == ["SessionChanged", "LotChanged", "BidEnded", "LotChanged"]
    assert (lot.terms, lot.status, lot.counter_bids) == (terms("8.25", "95.5", location="Lida"), LotStatus.OPEN, 1)
    assert (rest.number, rest.filed_lot, rest.terms, rest.counter_bids) == (2, 1, terms("12.25"), 0)
    with rule_refuses(reason="QUANTITY_INCREASED", quantity=Fraction("20.5"), most=Fraction("8.25")):
        adjust(scene, 2)
    assert scene.period(FINAL, "11:11").ended_bids() == [(2, "lot_bid.not_adopted")]
    with rule_refuses("Counter-bids", reason="NOT_OPEN"):
        scene.counter("B", price="93")


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"member": "A", "price": "99"}, "NOT_OWNER"),
        ({}, "MISSING_FIELD"),
        ({"counter_bid_id": 1, "price": "99"}, "MISSING_FIELD"),
        ({"counter_bid_id": 1}, "UNKNOWN_COUNTER_BID"),
        ({"quantity": "-1"}, "OUT_OF_BOUNDS"),
        ({"price": "94"}, "BELOW_FLOOR"),
        ({"price": "5000"}, "ORIGIN_NEEDED"),
        ({"quantity": "1"}, "NO_CAPACITY"),
    ],
)
def test_an_adjustment_that_breaks_a_rule_is_refused_and_changes_nothing(asked, reason):
    scene = Scene(floors={"BYN": 95}, origin_rule=True, rules=LotRules(lots_per_member=1))
    with rule_refuses(reason=reason):
        adjust(scene.in_auction().period(ADJUSTMENT, "11:06"), **asked)


def test_before_the_auction_only_the_price_moves_within_its_corridor_unless_the_makler_has_fixed_it():
    scene = Scene(quotations={"BYN": 100}).period(PRE_AUCTION, "11:00")
    for asked, reason in (({"price": "111"}, "OUTSIDE_CORRIDOR"), ({"location": "Lida"}, "NOT_ALLOWED")):
        with rule_refuses(reason=reason):
            adjust(scene, **asked)
    assert adjust(scene, price="95.01")[0].terms == terms(price="95.01")
    with rule_refuses("fixed prices", reason="NOT_ALLOWED"):
        adjust(Scene().period(PRE_AUCTION, "11:00", prices_fixed=True), price="99")


def test_a_deleted_deal_stays_on_record_and_its_lot_is_as_it_was():
    scene = Scene().in_auction()
    scene.bid("A", "110")
    scene.close_window()
    deleted = scene.do(deals.delete_deal, scene.deal(), "Affiliates")
    assert (deleted.deleted_at, deleted.deletion_reason, scene.lot()) == (minsk("11:02"), "Affiliates", Scene().lot())
    with rule_refuses(reason="ALREADY_DECIDED"):
        scene.do(deals.delete_deal, deleted, "Again")


MOVES = st.tuples(
    st.sampled_from(["bid", "counter", "cut", "adopt", "next period"]),
    st.sampled_from("AB"),
    st.integers(1, 3),
    st.integers(0, 12),
)


@given(st.sampled_from(Side), st.lists(MOVES, min_size=15, max_size=60))
def test_no_play_makes_or_loses_goods_and_a_lots_live_bids_are_always_what_it_shows(side, moves):
    scene, kinds = Scene(terms("10"), terms("5"), side=side).in_auction(), [ADJUSTMENT, FINAL, AUCTION] * 20
    for move, member, lot, number in moves:
        with suppress(Refusal):
            if move == "bid":
                scene.bid(member, lot=lot)
            elif move == "counter":
                scene.counter(member, lot, quantity=number)
            elif move == "cut":
                adjust(scene, lot=lot, quantity=Decimal(number))
            elif move == "adopt":
                adjust(scene, number, lot=lot)
            else:
                for each in scene.board.lots_that_are(LotStatus.BIDDING):
                    scene.close_window(each.number)
                later = scene.context.now + timedelta(minutes=5)
                scene.set(now=later, actual_time=later)
                scene.do(periods.start_period, kinds.pop(0), 300)
        assert sum(each.terms.quantity for each in scene.board.lots.values()) == 15
        for each in scene.board.lots.values():
            leading = [BidKind.BID] * (each.status is LotStatus.BIDDING)
            assert [bid.kind for bid in scene.board.bids(each)] == leading + [BidKind.COUNTER] * each.counter_bids
