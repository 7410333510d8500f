"""What a round of order entry leaves behind when it fails midway."""

from decimal import Decimal

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, OrderCheck
from cornex.api.common.v1.common_pb2 import SIDE_BUY
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex_cli.launcher.background import run_in_background
from tests.market import BRENT, eventually, place, refused
from tests.refusals import rule_refuses


def test_after_a_failed_commit_the_book_is_reloaded_and_its_reservation_released(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B", 10_000)
    a.sell(100, 5)

    def fail(*_):
        raise RuntimeError("the receipt cannot be kept")

    with monkeypatch.context() as patch:
        patch.setattr(market.runtime("matching").receipts, "keep", fail)
        with refused("INTERNAL"):
            b.buy(100, 1, request_id="x")
    assert market.book() == [[], [("100.00", 5)]]
    assert b.buy(100, 1, request_id="x").fills[0].trade_id == 1


def test_a_reservation_is_durable_and_ends_when_matching_restarts_without_using_it(market):
    a = market.trader("A", 10_000)
    order = OrderCheck(account="A", contract=BRENT, side=SIDE_BUY, price_ticks=10_000, quantity=1)
    request = CheckOrdersRequest(check_id=market.runtime("matching").epoch * 2**40 + 1000, orders=[order])
    run_in_background(market.runtime("matching").peers.neighbours["clearing", "CheckOrders"](request))
    with rule_refuses("failed on this request"):
        run_in_background(market.runtime("clearing").writer.run(lambda _: 1 / 0))  # Memory is loaded again.
    assert a.clearing.get_account().single_limit == 0
    market.restart()
    eventually(lambda: a.clearing.get_account().single_limit == 10_000)  # Matching says so just after it has started.


def test_a_batch_cut_short_between_two_rounds_goes_on_from_there_when_it_is_sent_again(market, monkeypatch):
    a = market.trader("A", 50_000, retry_seconds=0)
    commands = place("buy", 99, 5), place("buy", 99, 1), place("sell", 101, 1)
    receipts = market.runtime("matching").receipts
    keep = receipts.keep

    def keep_only_the_first_round(tx, key, receipt):
        if len(BatchResult.FromString(receipt.answer).outcomes) > 1:
            raise RuntimeError("down")
        keep(tx, key, receipt)

    monkeypatch.setattr(receipts, "keep", keep_only_the_first_round)
    with refused("INTERNAL"):
        a.batch(*commands, request_id="x")
    market.restart()
    outcomes = market.client("a").batch(*commands, request_id="x").outcomes
    assert [each.refusal.reason if each.refusal else each.result.order.order_id for each in outcomes] == [
        1,
        "SINGLE_LIMIT",
        2,
    ]


def test_a_reserved_move_that_took_nothing_takes_its_loss_when_the_price_falls_below_it(quick_market):
    market = quick_market
    a = market.trader("A", 100_000)
    a.buy(98, 1)
    move = OrderCheck(account="A", contract=BRENT, side=SIDE_BUY, price_ticks=10_000, quantity=1)
    move.replaced_price_ticks, move.replaced_quantity = 9_800, 1
    request = CheckOrdersRequest(check_id=market.runtime("matching").epoch * 2**40 + 1000, orders=[move])
    market.operator.registry.get_status()
    run_in_background(market.runtime("matching").peers.neighbours["clearing", "CheckOrders"](request))
    assert a.clearing.get_account().single_limit == 90_000
    market.operator.settlement.set_price(contract=BRENT, price=Decimal(99), reason="A test")
    market.operator.registry.get_status()
    assert a.clearing.get_account().single_limit == 100_000 - 9_900 - 1_000
    market.restart()
    eventually(lambda: a.clearing.get_account().single_limit == 100_000 - 9_900)
