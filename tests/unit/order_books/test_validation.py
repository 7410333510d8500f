from dataclasses import replace
from decimal import Decimal

import pytest

from cornex_core.instrument import Market
from cornex_matching.domain.books.commands import Cancel, CombinedRequest, OrderRequest, Reduce, Replace
from cornex_matching.domain.books.order import FOK, NEGOTIATED, Account, ClearingTags
from cornex_matching.domain.books.validation import Validator, still_valid
from tests.market import moscow
from tests.refusals import rule_refuses
from tests.unit.order_books.scene import (
    BRENT,
    BUY,
    FORWARD,
    NOW,
    SELL,
    SWAP,
    WHEAT,
    Members,
    accounts,
    day_at,
    markets,
    new,
    new_engine,
    place,
)


def validator(now=NOW, barred=(), **conditions):
    return Validator(markets(**conditions), accounts("A", "B"), Members(*barred), now)


def request(**changes):
    return OrderRequest(**{"side": BUY, "price": "99", "quantity": 1} | changes)


def test_a_request_becomes_an_order_in_ticks_for_the_members_only_account():
    order = validator().new_order("A", BRENT, request(price="99.50", quantity=7, reference="mine"))
    assert order == new("A", BUY, 9950, 7, reference="mine")


def test_an_order_for_a_forward_gets_its_trade_account_and_options():
    order = validator().new_order("A", FORWARD, request(side=SELL, price="15000", secured=True))
    assert order == new("A", SELL, 15_000, 1, instrument=FORWARD, tags=ClearingTags("A-T", secured=True))


@pytest.mark.parametrize(
    ("instrument", "changes", "reason", "words"),
    [
        (BRENT, {"quantity": 0}, "BAD_QUANTITY", "from 1 to 1,000,000"),
        (BRENT, {"quantity": 1_000_001}, "BAD_QUANTITY", "1,000,001"),
        (BRENT, {"price": "99.001"}, "OFF_STEP", "99.00 and 99.01"),
        (BRENT, {"price": "NaN"}, "BAD_DECIMAL", "'NaN'"),
        (BRENT, {"price": "110.01"}, "OUTSIDE_PRICE_RANGE", "from 90.00 to 110.00"),
        (BRENT, {"price": "89.99"}, "OUTSIDE_PRICE_RANGE", "from 90.00 to 110.00"),
        (BRENT, {"reference": "x" * 65}, "BAD_TEXT", "at most 64"),
        (BRENT, {"account": "B"}, "UNKNOWN_ACCOUNT", "'B'"),
        (BRENT, {"trade_account": "A-T"}, "BAD_OPTION", "BR is a future"),
        (BRENT, {"secured": True}, "BAD_OPTION", "BR is a future"),
        (BRENT, {"forwarding": True}, "BAD_OPTION", "BR is a future"),
        (BRENT, {"counterparty": "B"}, "BAD_OPTION", "no other type takes one"),
        (BRENT, {"type": NEGOTIATED}, "BAD_OPTION", "needs a counterparty"),
        (BRENT, {"type": NEGOTIATED, "counterparty": "Z"}, "UNKNOWN_MEMBER", "'Z'"),
        (FORWARD, {"price": "16501"}, "OUTSIDE_PRICE_RANGE", "from 13500 to 16500"),
        (FORWARD, {"trade_account": "B-T"}, "UNKNOWN_TRADE_ACCOUNT", "'B-T'"),
        (FORWARD, {"secured": True}, "BAD_OPTION", "Only a forward sale"),
        (FORWARD, {"side": SELL, "forwarding": True}, "BAD_OPTION", "Only a forward purchase"),
        (SWAP, {"price": "0.2001"}, "OUTSIDE_PRICE_RANGE", "from 0.1000 to 0.2000"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(instrument, changes, reason, words):
    with rule_refuses(words, reason=reason):
        validator().new_order("A", instrument, request(**changes))


def test_forwarding_is_not_offered_for_a_commodity_without_a_fee():
    with rule_refuses(reason="NO_FORWARDING", commodity="WHEAT"):
        validator(terms=replace(WHEAT, forwarding_fee=0)).new_order("A", FORWARD, request(forwarding=True))


def test_admission_is_asked_for_the_instruments_own_market():
    rules = validator(barred=[Market.FUTURES])
    rules.new_order("A", FORWARD, request(price="15000"))
    with rule_refuses(reason="NOT_ADMITTED"):
        rules.new_order("A", BRENT, request())


def test_an_account_may_be_left_out_only_where_the_rest_leaves_one():
    register = accounts("A")
    register.open(client := Account("A2", "A", "client"))
    register.open_trade_account("A2-T", "A2")
    for find in (lambda: register.find("A", ""), lambda: register.find_trade_account("A", "", "")):
        with rule_refuses(reason="ACCOUNT_NEEDED"):
            find()
    assert (
        register.find_trade_account("A", "A2", "") == register.find_trade_account("A", "", "A2-T") == ("A2-T", client)
    )
    with rule_refuses(reason="UNKNOWN_TRADE_ACCOUNT"):
        register.find_trade_account("A", "A", "A2-T")
    register.close_trade_account("A", "A2-T")
    register.close("A2")
    assert (register.find("A", "").code, register.find_trade_account("A", "", "")[0]) == ("A", "A-T")
    with rule_refuses(reason="NO_ACCOUNT"):
        register.find("Z", "")


def test_a_combined_order_is_two_fill_or_kill_purchases_with_forwarding_on_the_forward_alone():
    order = validator().combined_order("A", CombinedRequest("W-T3", "15000", "W-S3", "0.15", 2, "r", forwarding=True))
    tags = ClearingTags("A-T", combined=True)
    swap = new("A", BUY, 1500, 2, FOK, SWAP, reference="r", tags=tags)
    assert order == new(
        "A", BUY, 15_000, 2, FOK, FORWARD, reference="r", tags=replace(tags, forwarding=True), swap=swap
    )


@pytest.mark.parametrize(
    ("forward", "swap", "rate", "when", "reason"),
    [
        ("BR", "W-S3", "0.15", "11:00", "UNKNOWN_CONTRACT"),
        ("W-T3", "W-0304", "0.15", "11:00", "BAD_COMBINATION"),
        ("W-0304", "W-S3", "0.15", "03-02 11:00", "BAD_COMBINATION"),
        ("W-T3", "W-S3", "0.21", "11:00", "OUTSIDE_PRICE_RANGE"),
        ("W-T3", "W-S3", "0.15", "16:00", "NOT_OPEN"),
    ],
)
def test_a_combined_order_is_refused_if_either_part_is_or_they_do_not_fit(forward, swap, rate, when, reason):
    with rule_refuses(reason=reason):
        validator(moscow(when)).combined_order("A", CombinedRequest(forward, "15000", swap, rate, 1))


@pytest.fixture
def engine():
    """Order 1 buys 5 at 99.00, of which 2 are filled."""
    engine = new_engine()
    place(engine, "A", BUY, 9900, 5)
    place(engine, "B", SELL, 9900, 2)
    return engine


@pytest.mark.parametrize(
    ("price", "quantity", "kind", "terms"),
    [
        ("99", 6, Replace, (9900, 6)),
        ("98", 3, Replace, (9800, 3)),
        ("99", 5, Reduce, (5,)),
        ("99", 3, Reduce, (3,)),
        ("98", 2, Cancel, ()),
        ("not read", 1, Cancel, ()),
    ],
)
def test_a_replace_gives_a_new_total_and_keeps_the_place_only_at_the_same_price_with_no_more(
    engine, price, quantity, kind, terms
):
    assert validator().amendment(engine.orders[1], price, quantity) == kind(engine.orders[1], *terms)


def test_a_quantity_that_is_left_out_does_not_cancel_the_order(engine):
    with rule_refuses(reason="BAD_QUANTITY", given=0):
        validator().amendment(engine.orders[1], "99", 0)


@pytest.mark.parametrize(
    ("conditions", "reason"),
    [
        ({"day": day_at("14:00")}, "NOT_OPEN"),
        ({"prices": {"BR": 12_000}}, "OUTSIDE_PRICE_RANGE"),
        ({"barred": [Market.FUTURES]}, "NOT_ADMITTED"),
    ],
)
def test_a_reduction_is_never_refused_but_any_other_change_is_checked_as_a_new_order(engine, conditions, reason):
    rules, order = validator(**conditions), engine.orders[1]
    assert rules.amendment(order, "99", 4) == Reduce(order, 4)
    with rule_refuses(reason=reason):
        rules.amendment(order, "99", 6)


def test_a_negotiated_order_cannot_be_replaced():
    offer = place(new_engine(), "A", BUY, 9900, 5, NEGOTIATED, counterparty="B")
    with rule_refuses(reason="NOT_ALLOWED", order_id=1):
        validator().amendment(offer, "99", 4)


def test_the_refusal_of_a_price_gives_the_range_as_values():
    with rule_refuses(price=Decimal("110.01"), lowest=Decimal(90), highest=Decimal(110)) as caught:
        validator().new_order("A", BRENT, request(price="110.01"))
    assert caught.value.clause == "NCC 11.3.1"


@pytest.mark.parametrize(
    ("meanwhile", "is_valid"),
    [
        (lambda order: new("B", SELL, 9900, 1), True),
        (lambda order: new("B", SELL, 9900, 2), False),
        (lambda order: new("B", SELL, 9900, 3), False),
        (Cancel, False),
        (lambda order: Replace(order, 9800, 5), False),
        (lambda order: Replace(order, 9700, 5), True),
    ],
    ids=["a fill", "filled to the new total", "filled whole", "cancelled", "now a reduction", "moved elsewhere"],
)
def test_a_planned_replace_stays_valid_only_while_it_would_still_be_a_replace(engine, meanwhile, is_valid):
    planned = validator().amendment(order := engine.orders[1], "98", 4)
    engine.execute(meanwhile(order), NOW)
    assert still_valid(planned) is is_valid


def test_what_was_accepted_for_a_forward_holds_only_until_its_book_closes():
    rules = validator()
    rules.new_order("A", BRENT, request())
    assert rules.holds_at(moscow("16:00"))
    rules.new_order("A", FORWARD, request(price="15000"))
    assert (rules.holds_at(moscow("15:59:59")), rules.holds_at(moscow("16:00"))) == (True, False)
