"""Answers that changed nothing take bounded room, and a retry doubles nothing when they have gone."""

from decimal import Decimal

import pytest

from cornex import models
from cornex_runtime.commit import refusal_allowance
from cornex_runtime.commit.receipts import WINDOW
from tests.integration.test_batches import reasons
from tests.market import place, refused

ALLOWANCE_BYTES = 4096
EMPTY = models.OrderCommand()


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(refusal_allowance, "ALLOWANCE_BYTES", ALLOWANCE_BYTES)


def use_up_allowance(trader):
    """With refusals and with writes that change nothing, under plain ids and under ever new prefixes."""
    for number in range(6):
        for request_id in (f"plain {number}", f"client{number}#{WINDOW + 500}"):
            trader.matching.cancel_orders(side="sell", request_id=f"none {request_id}")
            trader.batch(EMPTY, request_id=request_id)


def stored(market, login, service="matching"):
    query = f"SELECT count(*), sum(length(answer)) FROM receipts WHERE login = '{login}'"
    return tuple(market.sql(service, query)[0])


def test_a_batch_of_refusals_is_stored_small_and_its_retry_gets_the_first_answer(market):
    a = market.trader("A")
    commands = [place("buy", 99, 1)] + [EMPTY] * 999
    first = a.batch(*commands, request_id="x")
    assert stored(market, "a")[1] < 3000
    market.restart()
    assert a.batch(*commands, request_id="x") == first
    assert market.book() == [[("99.00", 1)], []]


def test_a_members_logins_share_one_allowance_and_keep_all_that_took_effect(market, small_allowance):
    a, b = market.trader("A"), market.trader("B", 0)
    order = a.buy(99, 1, request_id="order")
    few_refusals = a.batch(*[place("buy", 98, 1)] * 5, EMPTY, request_id="batch")
    with refused("SINGLE_LIMIT"):
        b.buy(99, 1, request_id="refused")
    use_up_allowance(a)
    assert stored(market, "a")[0] < 20
    market.restart()
    use_up_allowance(market.login("a2", "trader", "A"))
    assert stored(market, "a")[0] == 2
    assert a.buy(99, 1, request_id="order") == order
    assert a.batch(*[place("buy", 98, 1)] * 5, EMPTY, request_id="batch") == few_refusals
    market.operator.clearing.deposit(account="B", amount=Decimal(10**6))
    with refused("SINGLE_LIMIT"):
        b.buy(99, 1, request_id="refused")


def test_a_batch_that_took_effect_in_part_is_never_carried_out_again(market, small_allowance):
    a = market.trader("A")
    commands = place("buy", 99, 1), EMPTY, EMPTY, EMPTY
    assert reasons(a.batch(*commands, request_id="x")) == [None] + ["EMPTY_COMMAND"] * 3
    use_up_allowance(a)
    assert a.batch(*commands, request_id="x").refusal.reason == "REQUEST_ID_TOO_OLD"
    assert a.batch(EMPTY, request_id="x").refusal.reason == "REQUEST_ID_REUSED"
    assert market.book() == [[("99.00", 1)], []]


def test_a_write_whose_refusal_has_gone_takes_effect_once(quick_market, small_allowance):
    a = quick_market.trader("A", 0)
    for number in range(12):
        with refused("NOT_ENOUGH_COLLATERAL"):
            a.clearing.withdraw(account="A", amount=Decimal(1), request_id=f"w{number}")
    quick_market.operator.clearing.deposit(account="A", amount=Decimal(5))
    with refused("NOT_ENOUGH_COLLATERAL"):
        a.clearing.withdraw(account="A", amount=Decimal(1), request_id="w11")
    for _ in range(2):
        a.clearing.withdraw(account="A", amount=Decimal(1), request_id="w0")
    assert a.clearing.get_account().cash == 4


def test_forgetting_a_clients_highest_number_does_not_let_an_old_one_act_again(sqlite_market, small_allowance):
    a = sqlite_market.trader("A")
    first = a.buy(99, 1, request_id="c#1")
    a.batch(EMPTY, request_id=f"c#{2 * WINDOW}")
    use_up_allowance(a)
    sqlite_market.restart()
    assert a.buy(99, 1, request_id="c#1") == first
    assert sqlite_market.book() == [[("99.00", 1)], []]


def test_reductions_that_change_nothing_count_as_refusals_do(quick_market, small_allowance):
    a = quick_market.trader("A")
    a.buy(99, 1)
    same = models.OrderCommand(replace=models.Replacement(order_id=1, price=Decimal(99), quantity=1))
    assert reasons(a.batch(*[same] * 100, request_id="same")) == [None] * 100
    use_up_allowance(a)
    assert quick_market.sql("matching", "SELECT * FROM receipts WHERE client = 'same'") == []


def test_receipts_of_an_earlier_release_are_read_and_kept(sqlite_market, small_allowance):
    a = sqlite_market.trader("A", 0)
    with refused("SINGLE_LIMIT"):
        a.buy(99, 1, request_id="old")
    earlier = "effective_bytes = NULL, unfinished = NULL, party = NULL, position = NULL"
    with sqlite_market.stopped():
        sqlite_market.sql("matching", f"UPDATE receipts SET {earlier}")
    sqlite_market.operator.clearing.deposit(account="A", amount=Decimal(10**6))
    use_up_allowance(a)
    with refused("SINGLE_LIMIT"):
        a.buy(99, 1, request_id="old")
