from decimal import Decimal

from cornex.api.clearing.v1.clearing_pb2 import CheckOrdersRequest, OrderCheck
from cornex.api.common.v1.common_pb2 import SIDE_BUY
from cornex_cli.launcher.background import run_in_background
from tests.grain import T5
from tests.market import BRENT


def test_an_open_reservation_follows_each_new_price_of_its_futures_and_commodities(grain):
    market, firm = grain.market, grain.firm("A", 1_000_000)
    market.list_future("X")
    bid = {"account": "A", "side": SIDE_BUY, "quantity": 1}
    orders = [OrderCheck(**bid, contract=code, price_ticks=10_000) for code in (BRENT, "X")]
    orders.append(OrderCheck(**bid, contract=T5, price_ticks=15_000, trade_account="A"))
    matching = market.runtime("matching")
    market.settle()
    check = CheckOrdersRequest(check_id=matching.epoch * 2**40 + 1000, orders=orders)
    run_in_background(matching.peers.neighbours["clearing", "CheckOrders"](check))

    def losses():
        market.settle()
        return {
            each.asset: -each.amount for each in firm.clearing.get_single_limit().lines if each.term == "order_loss"
        }

    def set_price(contract, price):
        market.operator.settlement.set_price(contract=contract, price=Decimal(price), reason="A test")

    set_price(BRENT, 99)
    assert losses() == {BRENT: 1_000, "WHEAT": 15_000}
    set_price("X", 98)
    grain.price(14_900)
    set_price(BRENT, 100)
    assert losses() == {"X": 2_000, "WHEAT": 16_000}
    market.restart()  # Matching then closes the check.
    assert losses() == {}
