from dataclasses import replace
from decimal import Decimal

import pytest

from cornex_core.instrument import Market
from cornex_matching.domain.books import engine as engine_module
from cornex_matching.domain.books.commands import Cancel, Reduce, Replace
from cornex_matching.domain.books.order import DAY, FOK, IOC, NEGOTIATED, POST_ONLY, Account, CancelReason
from tests.market import moscow
from tests.refusals import rule_refuses
from tests.unit.order_books.scene import BUY, FORWARD, NOW, SELL, SWAP, new, new_engine, place, told


@pytest.mark.parametrize(
    ("order_type", "quantity", "events", "filled", "is_open"),
    [
        (DAY, 3, [("placed", 2, 3), ("trade", 1, 100, 2)], 2, True),
        (IOC, 3, [("placed", 2, 3), ("trade", 1, 100, 2), ("cancelled", 2, 0)], 2, False),
        (FOK, 3, [("placed", 2, 3), ("cancelled", 2, 0)], 0, False),
        (FOK, 2, [("placed", 2, 2), ("trade", 1, 100, 2)], 2, False),
    ],
    ids=["day", "ioc", "fok killed", "fok filled"],
)
def test_the_time_in_force_decides_what_becomes_of_the_rest(order_type, quantity, events, filled, is_open):
    engine = new_engine()
    place(engine, "A", SELL, 100, 2)
    result = engine.execute(new("B", BUY, 101, quantity, order_type), NOW)
    assert (told(result), result.report.filled, 2 in engine.orders) == (events, filled, is_open)
    assert [order.order_id for order in engine.orders_of_account("A")] == ([] if filled else [1])


def test_a_result_stays_as_it_was_whatever_later_commands_do_to_its_order():
    engine = new_engine()
    first = engine.execute(new("A", SELL, 100, 5), NOW)
    engine.execute(Replace(first.report.order, 99, 7), moscow("12:00"))
    place(engine, "B", BUY, 99, 7)
    report = first.report
    assert (report.number, report.price, report.quantity, report.open, report.placed_at) == (1, 100, 5, 5, NOW)
    assert told(first) == [("placed", 1, 5)]


def test_each_trade_reports_both_orders_as_it_left_them():
    engine = new_engine()
    place(engine, "A", SELL, 100, 1)
    place(engine, "C", SELL, 101, 5)
    result = engine.execute(new("B", BUY, 101, 3), NOW)
    assert [(each.resting.open, each.incoming.open) for each in result.trades] == [(0, 2), (3, 0)]
    assert result.report is result.trades[-1].incoming


def test_a_replace_takes_a_new_number_and_may_trade():
    engine, later = new_engine(), moscow("12:00")
    bid = place(engine, "A", BUY, 99, 5)
    place(engine, "B", SELL, 100, 2)
    result = engine.execute(Replace(bid, 100, 6), later)
    assert told(result) == [("replaced", 1, 6), ("trade", 2, 100, 2)]
    assert (result.report.number, result.report.placed_at, result.report.open) == (3, later, 4)


@pytest.mark.parametrize(("quantity", "events"), [(3, [("reduced", 1, 3)]), (5, [])])
def test_a_reduction_keeps_the_number_and_one_to_the_same_quantity_changes_nothing(quantity, events):
    engine = new_engine()
    result = engine.execute(Reduce(place(engine, "A", BUY, 99, 5), quantity), NOW)
    assert (told(result), result.report.number, result.report.open) == (events, 1, quantity)
    assert engine.books["BR"].bids.best().quantity == quantity


def test_a_markets_orders_are_cancelled_in_order_of_id_and_the_others_stay():
    engine = new_engine()
    first = place(engine, "A", BUY, 99, 1)
    forward = place(engine, "A", BUY, 15_000, 1, instrument=FORWARD)
    place(engine, "B", SELL, 101, 1)
    engine.execute(Replace(first, 98, 1), NOW)
    results = engine.cancel_all(reversed(engine.orders_in(Market.FUTURES)), CancelReason.DAY_ENDED)
    assert [(each.report.order.order_id, each.report.cancel_reason) for each in results] == [
        (1, "day_ended"),
        (3, "day_ended"),
    ]
    assert list(engine.orders.values()) == [forward]


def test_stored_orders_get_back_their_places_by_number_not_by_id():
    engine = new_engine()
    moved, kept = place(engine, "A", SELL, 101, 1), place(engine, "B", SELL, 100, 1)
    engine.execute(Replace(moved, 100, 1), NOW)
    restored = new_engine([replace(each, ahead=None, behind=None) for each in (moved, kept)], first_number=4)
    assert restored.books["BR"].asks.take_changes() == []
    assert told(restored.execute(new("C", BUY, 100, 2), NOW))[1:] == [("trade", 2, 100, 1), ("trade", 1, 100, 1)]


def test_a_post_only_order_is_refused_if_it_would_trade_on_entry_or_on_a_replace():
    engine = new_engine()
    place(engine, "A", SELL, 10_000, 1)
    engine.check(new("B", BUY, 9_999, 1, POST_ONLY))
    resting = place(engine, "B", BUY, 9_999, 1, POST_ONLY)
    for command in (new("B", BUY, 10_001, 1, POST_ONLY), Replace(resting, 10_001, 1)):
        with rule_refuses(reason="WOULD_CROSS", price=Decimal("100.01"), best_price=Decimal("100.00")):
            engine.check(command)


def test_an_account_with_the_most_open_orders_may_only_move_them_or_trade_at_once():
    engine = new_engine(max_open_orders=1)
    order = place(engine, "A", BUY, 99, 1)
    for order_type in (DAY, POST_ONLY, NEGOTIATED):
        with rule_refuses(reason="TOO_MANY_ORDERS", account="A", open_orders=1):
            engine.check(new("A", BUY, 99, 1, order_type))
    for command in (new("A", BUY, 99, 1, IOC), new("A", BUY, 99, 1, FOK), Replace(order, 98, 2), new("B", BUY, 99, 1)):
        engine.check(command)


def combined(lots):
    return new("B", BUY, 15_000, lots, FOK, FORWARD, swap=new("B", BUY, 1500, lots, FOK, SWAP))


@pytest.mark.parametrize(("forwards", "swaps", "lacking", "price"), [(1, 2, "W-T3", "15000"), (2, 1, "W-S3", "0.15")])
def test_a_combined_order_is_refused_unless_both_books_can_fill_it(forwards, swaps, lacking, price):
    engine = new_engine()
    place(engine, "A", SELL, 15_000, forwards, instrument=FORWARD)
    place(engine, "A", SELL, 1500, swaps, instrument=SWAP)
    with rule_refuses(reason="CANNOT_FILL", contract=lacking, lots=2, price=Decimal(price)):
        engine.check(combined(2))
    engine.check(combined(1))
    result = engine.execute(combined(1), NOW)
    assert told(result.forward) == [("placed", 3, 1), ("trade", 1, 15_000, 1)]
    assert told(result.swap) == [("placed", 4, 1), ("trade", 2, 1500, 1)]


@pytest.mark.parametrize(
    ("member", "side", "price", "quantity", "to", "trades"),
    [
        ("B", BUY, 100, 2, "A", True),
        ("C", BUY, 100, 2, "A", False),
        ("B", SELL, 100, 2, "A", False),
        ("B", BUY, 101, 2, "A", False),
        ("B", BUY, 100, 1, "A", False),
        ("B", BUY, 100, 2, "C", False),
    ],
)
def test_a_negotiated_order_trades_only_with_its_addressees_exact_opposite(member, side, price, quantity, to, trades):
    engine = new_engine()
    place(engine, "A", SELL, 100, 2, NEGOTIATED, counterparty="B")
    assert engine.books["BR"].asks.best() is None
    result = engine.execute(new(member, side, price, quantity, NEGOTIATED, counterparty=to), NOW)
    assert (told(result)[1:], len(engine.orders)) == (([("trade", 1, 100, 2)], 0) if trades else ([], 2))


def test_two_members_cannot_negotiate_a_trade_for_one_owner():
    engine = new_engine()
    place(engine, "A", SELL, 100, 2, NEGOTIATED, counterparty="B")
    for_the_same_owner = replace(new("B", BUY, 100, 2, NEGOTIATED, counterparty="A"), account=Account("B", "B", "A"))
    assert engine.execute(for_the_same_owner, NOW).report.cancel_reason == "self_trade"
    assert told(engine.execute(Cancel(engine.orders[1]), NOW)) == [("cancelled", 1, 0)]


def test_a_members_accounts_share_a_quota_of_open_orders_that_stops_only_new_resting_ones():
    def of_account(number, order_type=DAY):
        return replace(new("A", BUY, 100, 1, order_type), account=Account(f"A{number}", "A", "A"))

    stored = new_engine()
    for number in range(11):
        stored.execute(of_account(number), NOW)
    engine = new_engine([replace(each, ahead=None, behind=None) for each in stored.orders.values()], 2, 12)
    with rule_refuses(reason="TOO_MANY_ORDERS", member="A", open_orders=11, most=10):
        engine.check(of_account(11))
    for allowed in (of_account(11, IOC), Replace(engine.orders[1], 99, 2), new("B", BUY, 100, 1)):
        engine.check(allowed)
    engine.cancel_all(engine.orders_of_member("A")[:2], CancelReason.REQUESTED)
    engine.check(of_account(11))


@pytest.mark.parametrize("order_type", [DAY, IOC, FOK])
def test_an_order_may_meet_only_so_many_resting_orders_and_looks_no_further(monkeypatch, order_type):
    monkeypatch.setattr(engine_module, "MAX_TRADES_PER_ORDER", 3)
    engine = new_engine()
    for price in range(100, 150):
        place(engine, "A", SELL, price, 2)
    resting = place(engine, "B", BUY, 90, 1)
    for allowed in (new("B", BUY, 150, 6, order_type), new("B", BUY, 102, 99, order_type), Replace(resting, 150, 6)):
        engine.check(allowed)
    for too_far in (new("B", BUY, 150, 1000, order_type), Replace(resting, 150, 7)):
        engine.effort.take()
        with rule_refuses(reason="TOO_MANY_TRADES", most=3, quantity=6):
            engine.check(too_far)
        assert engine.effort.take() == (0, 8)


def test_trades_and_steps_over_orders_and_empty_prices_are_counted():
    engine = new_engine()
    orders = [place(engine, "A", SELL, price, 1) for price in range(100, 110)]
    engine.cancel_all(orders[2:], CancelReason.REQUESTED)
    place(engine, "B", BUY, 104, 3, FOK)
    assert engine.effort.take() == (0, 5 + 2)
    place(engine, "B", BUY, 104, 3, IOC)
    assert engine.effort.take() == (2, 0)


def test_a_members_orders_are_found_by_account_contract_and_side():
    engine = new_engine()
    for account, side, instrument in [("A", BUY, FORWARD), ("A2", BUY, FORWARD), ("A", SELL, SWAP), ("A", BUY, SWAP)]:
        order = new("A", side, 100 - side, 1, instrument=instrument)
        engine.execute(replace(order, account=Account(account, "A", "A")), NOW)
    place(engine, "B", SELL, 99, 1, instrument=SWAP)
    place(engine, "B", SELL, 200, 1, instrument=SWAP)
    found = engine.open_orders.ids_matching
    assert [found("A"), found("A", "A"), found("A", None, SWAP.code), found("A", "A", side=BUY), found("C")] == [
        [1, 2, 3],
        [1, 3],
        [3],
        [1],
        [],
    ]


def test_a_search_for_an_accounts_orders_looks_at_none_of_them():
    engine = new_engine()
    for account, instrument in [("A", FORWARD), ("A2", SWAP)] * 3:
        engine.execute(replace(new("A", BUY, 99, 1, instrument=instrument), account=Account(account, "A", "A")), NOW)
    for order in engine.orders.values():
        del order.instrument, order.side, order.account
    found = engine.open_orders.ids_matching
    assert [found("A", "A", SWAP.code), found("A", "A", side=SELL), found("A", "A2", SWAP.code)] == [[], [], [2, 4, 6]]


def test_a_member_has_only_so_many_offers_to_one_counterparty_but_can_always_accept_its_offers(monkeypatch):
    monkeypatch.setattr(engine_module, "MAX_OFFERS_TO_ONE_MEMBER", 2)
    engine = new_engine()
    offers = [place(engine, "A", BUY, 100, 1, NEGOTIATED, counterparty="B") for _ in range(2)]
    place(engine, "B", SELL, 105, 1, NEGOTIATED, counterparty="A")
    with rule_refuses(reason="TOO_MANY_ORDERS", member="A", counterparty="B", offers=2):
        engine.check(new("A", BUY, 100, 1, NEGOTIATED, counterparty="B"))
    engine.check(new("A", BUY, 105, 1, NEGOTIATED, counterparty="B"))
    engine.check(new("A", BUY, 100, 1, NEGOTIATED, counterparty="C"))
    engine.execute(Cancel(offers[0]), NOW)
    engine.check(new("A", BUY, 100, 1, NEGOTIATED, counterparty="B"))
