"""Orders in a mini session, its opening price, and its close (NAMEX 3)."""

from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.auction_failures import Failure
from cornex_core.auction_terms import Improvement, Prolongation
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from cornex_matching.domain.mini_sessions import book, closing, orders
from cornex_matching.domain.mini_sessions.events import TimedStep
from cornex_matching.domain.mini_sessions.opening_price import improve_opening_price, set_opening_price
from cornex_matching.domain.mini_sessions.records import OrderStatus, Status
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auction_sessions.mini_scenes import Scene, moscow, terms


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("steps_better", "lots", "improves", "reason"),
    [
        (-1, 1, None, "WORSE_THAN_OPENING"),
        (0, 3, None, "VOLUME_EXCEEDED"),
        (9, 6, 1, "VOLUME_EXCEEDED"),
        (2, 3, 1, "NOT_AN_IMPROVEMENT"),
        (1, 4, 1, "NOT_AN_IMPROVEMENT"),
        (3, 2, 1, "NOT_AN_IMPROVEMENT"),
        (3, 3, 2, "UNKNOWN_ORDER"),
        (0, 0, None, "BAD_QUANTITY"),
        (0.5, 1, None, "OFF_STEP"),
        (10**13, 1, None, "OUT_OF_BOUNDS"),
    ],
)
def test_a_bad_bid_is_refused_in_a_sale_and_in_a_purchase(side, steps_better, lots, improves, reason):
    scene = Scene(terms(side)).open()
    scene.order("A", 100 + 2 * side, 3)
    scene.order("B", 100, 1)
    with rule_refuses(reason=reason):
        scene.order("A", 100 + steps_better * side, lots, improves)


def test_orders_are_taken_only_in_the_sessions_hours_and_from_admitted_members_other_than_its_client():
    scene = Scene()
    with rule_refuses(reason="NOT_OPEN", starts_at=moscow("12:00"), closes_at=moscow("12:20")):
        scene.order("A", 100, 1)
    scene.open().outside.barred.add("B")
    for member, auction_id, reason in (("C", 1, "OWN_AUCTION"), ("B", 1, "NOT_ADMITTED"), ("A", 2, "UNKNOWN_AUCTION")):
        with rule_refuses(reason=reason):
            scene.order(member, 100, 1, auction_id=auction_id)
    with rule_refuses("Orders are taken", reason="NOT_OPEN"):
        scene.close().order("A", 100, 1)


def test_a_members_live_orders_are_bounded_but_it_can_still_improve_one(monkeypatch):
    monkeypatch.setattr(orders, "MAX_LIVE_ORDERS_PER_MEMBER", 2)
    scene = Scene().open()
    for _ in range(2):
        scene.order("A", 100, 1)
    with rule_refuses(reason="TOO_MANY_ORDERS", orders=2):
        scene.order("A", 100, 1)
    scene.order("A", 101, 1, improves=1)
    replaced, placed = scene.events
    assert (replaced.order.status, sentence(replaced.order.annulment_reason)) == (
        OrderStatus.IMPROVED,
        "Replaced by the better order 4",
    )
    assert (placed.login, list(scene.session().orders)) == ("a", [2, 4])


BID = st.tuples(st.sampled_from("abc"), st.integers(97, 103), st.integers(1, 6), st.none() | st.integers(1, 6))


def played(auction_terms, bids):
    scene = Scene(auction_terms).open()
    for bid in bids:
        with suppress(Refusal):
            scene.order(*bid)
    return scene.close()


@given(st.sampled_from(Side), st.integers(1, 3), st.lists(BID, max_size=20))
def test_the_best_orders_win_and_lots_are_conserved(side, quorum, bids):
    session = played(terms(side, lots=7, min_participants=quorum), bids).session()
    placed = session.orders.values()
    enough = len({order.member for order in placed}) >= quorum
    assert session.status is (Status.ACCOMPLISHED if enough else Status.NOT_ACCOMPLISHED)
    assert sum(order.filled_lots for order in placed) == (min(7, sum(order.lots for order in placed)) if enough else 0)
    for order in placed:
        assert 0 <= order.filled_lots <= order.lots
        ahead = [each for each in placed if (each.price * side, -each.order_id) > (order.price * side, -order.order_id)]
        assert not order.filled_lots or all(each.filled_lots == each.lots for each in ahead)


SHARES = st.dictionaries(st.sampled_from(["C1", "C2", "C3", "C4", "C5"]), st.integers(1, 9), min_size=1)


@given(st.sampled_from(Side), SHARES, st.lists(BID, max_size=20))
def test_a_joint_auction_conserves_lots_keeps_to_the_shares_and_overfills_no_order(side, shares, bids):
    offered = sum(shares.values())
    scene = played(terms(side, lots=offered, shares=shares), bids)
    agreements, placed = scene.agreements(), scene.session().orders
    of_order, of_client = Counter(), Counter()
    for each in agreements:
        assert each.lots > 0
        of_order[each.order_id] += each.lots
        of_client[each.client] += each.lots
    traded = min(offered, sum(order.lots for order in placed.values()))
    assert of_order.total() == of_client.total() == traded
    assert of_order == Counter({order.order_id: order.filled_lots for order in placed.values()})
    assert all(lots <= placed[order_id].lots for order_id, lots in of_order.items())
    for client, share in shares.items():
        assert share * traded // offered <= of_client[client] <= min(share, share * traded // offered + 1)
    assert len({(each.client, each.order_id) for each in agreements}) == len(agreements)


def test_each_winner_pays_its_own_price_and_an_annulled_agreement_no_longer_fills_its_order():
    scene = Scene(terms(lot_size=Decimal("2.5"), price_step=Decimal("0.5"))).open()
    for member, price, lots in (("A", 100, 1), ("B", "100.5", 4), ("D", 102, 3)):
        scene.order(member, price, lots)
    assert scene.close().kinds() == [*["OrderChanged"] * 3, *["AgreementMade"] * 2, "StepsCancelled", "StatusChanged"]
    assert [(each.winner, each.client_order_id, each.quantity, each.value) for each in scene.agreements()] == [
        ("D", 4, Fraction("7.5"), 765),
        ("B", 5, 5, Fraction("502.5")),
    ]
    session = scene.session()
    assert [(each.status.name, each.filled_lots) for each in book.ranked(session)] == [
        ("EXECUTED", 3),
        ("PARTLY_EXECUTED", 2),
        ("ANNULLED", 0),
    ]
    for lots, left in ((1, ("PARTLY_EXECUTED", 2)), (3, ("ANNULLED", 0))):
        closing.annul_agreement(scene.sessions, session, session.orders[3], lots)
        (changed,) = scene.sessions.take_events()
        assert (changed.order.status.name, changed.order.filled_lots) == left


def test_without_a_quorum_the_orders_are_annulled_for_good():
    session = played(terms(min_participants=2), [("A", 100, 1), ("A", 101, 1)]).session()
    assert (session.failure, session.is_closed) == (Failure.TOO_FEW_BIDDERS, True)
    assert {sentence(order.annulment_reason) for order in session.orders.values()} == {"Too few members bid"}


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("at", "member", "steps_better", "lots", "improves", "auction_lots", "closes"),
    [
        ("12:17:59", "D", 3, 1, None, 5, "12:20"),
        ("12:18", "D", 3, 1, None, 3, "12:22"),
        ("12:19", "D", 2, 1, None, 3, "12:20"),
        ("12:19", "D", 0, 1, None, 4, "12:22"),
        ("12:19", "A", 2, 3, 1, 4, "12:22"),
        ("12:19", "A", 2, 3, 1, 3, "12:20"),
        ("12:19", "B", 1, 1, 2, 5, "12:20"),
        ("12:19", "A", 3, 2, 1, 3, "12:22"),
    ],
)
def test_a_late_order_prolongs_if_it_beats_every_price_or_covers_more_lots(
    side, at, member, steps_better, lots, improves, auction_lots, closes
):
    prolongation = Prolongation(timedelta(minutes=2), timedelta(minutes=3))
    scene = Scene(terms(side, lots=auction_lots, prolongation=prolongation)).open()
    scene.order("A", 100 + 2 * side, 2)
    scene.order("B", 100, 1)
    scene.at(at).order(member, 100 + steps_better * side, lots, improves)
    assert scene.session().closes_at == scene.steps[1][TimedStep.CLOSE] == moscow(closes)
    for late, steps in (("12:19:30", 8), ("12:21", 9)):
        scene.at(late).order("E", 100 + steps * side, 1)
    assert scene.session().closes_at == moscow("12:23")


def easing(side=Side.BUY, per_minute=3):
    return Scene(terms(side, improvement=Improvement(moscow("12:05"), moscow("12:07"), Decimal(per_minute)))).open()


def ease(scene):
    return scene.step(TimedStep.IMPROVE_PRICE, improve_opening_price, 1).session().opening_price


def test_the_opening_price_eases_until_the_lots_are_covered_and_never_below_one_step():
    assert [ease(easing(Side.BUY)), ease(easing(Side.SELL)), ease(easing(per_minute=500))] == [97, 103, 1]
    for lots, price in ((4, 97), (5, 100)):
        scene = easing()
        scene.order("A", 100, lots)
        assert (ease(scene), TimedStep.IMPROVE_PRICE in scene.steps[1]) == (price, lots < 5)


def test_in_a_purchase_the_opening_price_eases_no_higher_than_an_order_may_be():
    scene = easing(Side.SELL, per_minute=10**12)
    assert [ease(scene), ease(scene), scene.order("A", 10**12, 1).price] == [10**12] * 3


def test_the_opening_price_eases_each_minute_of_its_period_but_not_while_the_system_is_down():
    scene = easing()
    assert [ease(scene) for _ in range(3)] == [97, 94, 94]
    assert TimedStep.IMPROVE_PRICE not in scene.steps[1]
    scene = easing().set(was_down_at=moscow("12:05").__eq__)
    assert [ease(scene), ease(scene)] == [100, 97]


@pytest.mark.parametrize(("side", "words"), [(Side.BUY, "below 150"), (Side.SELL, "above 50")])
def test_the_client_sets_any_price_before_the_start_but_only_an_easier_one_after_it(side, words):
    scene, harder = Scene(terms(side)), 100 + 50 * side
    assert scene.do(set_opening_price, 1, "C", "c", str(harder)).opening_price == harder
    with rule_refuses(words, reason="WRONG_DIRECTION"):
        scene.open().do(set_opening_price, 1, "C", "c", str(harder))
    assert scene.do(set_opening_price, 1, "C", "c", str(harder - side)).client_price == harder - side
    with rule_refuses(reason="NOT_OPEN", closed_at=moscow("12:20")):
        scene.close().do(set_opening_price, 1, "C", "c", "100")


@pytest.mark.parametrize(
    ("scene", "member", "price", "reason"),
    [
        (Scene, "A", "90", "NOT_ALLOWED"),
        (easing, "C", "90", "NOT_ALLOWED"),
        (lambda: Scene(terms(shares={"C": 2, "D": 3})), "C", "90", "NOT_ALLOWED"),
        (Scene, "C", "0", "OUT_OF_BOUNDS"),
    ],
)
def test_only_the_sole_client_of_an_auction_without_easing_sets_its_price(scene, member, price, reason):
    with rule_refuses(reason=reason):
        scene().do(set_opening_price, 1, member, member.lower(), price)


def test_a_full_auction_still_takes_improvements_and_a_few_orders_of_each_member(monkeypatch):
    monkeypatch.setattr(orders, "MAX_LIVE_ORDERS_PER_AUCTION", 3)
    monkeypatch.setattr(orders, "ASSURED_LIVE_ORDERS", 1)
    scene = Scene().open()
    first, *_ = (scene.order("A", 100, 1) for _ in range(3))
    scene.order("B", 100, 1)
    for member in "AB":
        with rule_refuses("may now have only 1", reason="TOO_MANY_ORDERS", orders=4):
            scene.order(member, 100, 1)
    scene.order("A", 101, 1, improves=first.order_id)


def test_a_members_live_orders_in_all_auctions_have_a_quota_that_a_close_frees(monkeypatch):
    monkeypatch.setattr(orders, "MAX_LIVE_ORDERS_IN_ALL_AUCTIONS", 2)
    scene = Scene(terms(), terms(end="12:30")).open(1).open(2)
    scene.order("A", 100, 5)
    second = scene.order("A", 100, 1, auction_id=2)
    with rule_refuses("in all auctions", reason="TOO_MANY_ORDERS", member="A", orders=2):
        scene.order("A", 100, 1, auction_id=2)
    scene.order("A", 101, 1, improves=second.order_id, auction_id=2)
    scene.close(1).order("A", 100, 1, auction_id=2)
