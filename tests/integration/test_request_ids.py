from decimal import Decimal

from cornex_runtime.commit.receipts import WINDOW
from tests.market import place, refused


def test_a_retry_gets_the_first_answer_after_a_restart_too(market):
    a, b = market.trader("A"), market.trader("B")

    def write():
        return (
            a.buy(99, 1, request_id="order"),
            a.batch(place("buy", 98, 1), request_id="client#7"),
            market.operator.clearing.deposit(account="A", amount=Decimal(5), request_id="deposit"),
        )

    first = write()
    b.sell(99, 1, request_id="order")
    market.restart()
    assert write() == first
    assert market.book() == [[("98.00", 1)], []]
    assert a.clearing.get_account().cash == 10_000_005


def test_the_same_id_with_other_content_is_refused(market):
    a = market.trader("A")
    a.buy(99, 1, request_id="x")
    with refused("REQUEST_ID_REUSED"):
        a.buy(99, 2, request_id="x")
    with refused("REQUEST_ID_REUSED"):
        a.matching.cancel_orders(request_id="x")
    assert market.book() == [[("99.00", 1)], []]


def test_a_refusal_is_an_answer_too(market):
    a = market.trader("A", 0)
    for _ in range(2):
        with refused("SINGLE_LIMIT"):
            a.buy(99, 1, request_id="order")
        with refused("NOT_ENOUGH_COLLATERAL"):
            a.clearing.withdraw(account="A", amount=Decimal(1), request_id="withdrawal")
        market.operator.clearing.deposit(account="A", amount=Decimal(1_000_000))


def test_an_id_behind_its_clients_window_is_refused_and_never_run_again(market):
    a = market.trader("A")
    a.buy(99, 1, request_id="c#1")
    kept = a.buy(99, 1, request_id="c#2")
    a.buy(99, 1, request_id=f"c#{WINDOW + 1}")
    market.restart()
    with refused("REQUEST_ID_TOO_OLD"):
        a.buy(99, 1, request_id="c#1")
    assert a.buy(99, 1, request_id="c#2") == kept
    a.buy(99, 1, request_id="c#3")
    assert market.book() == [[("99.00", 4)], []]
    assert market.sql("matching", "SELECT number FROM receipts ORDER BY number") == [(2,), (3,), (WINDOW + 1,)]
