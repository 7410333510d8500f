"""A commodity's price has an upper bound, however it is reached."""

from decimal import Decimal

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex.api.settlement.v1.settlement_pb2 import CommodityPrice
from cornex_cli.launcher.background import run_in_background
from cornex_settlement import store
from tests.grain import T0, T3, WHEAT, Grain
from tests.market import refused

HIGHEST = Decimal(10**9)


def latest_price(market):
    return list(market.operator.settlement.list_commodity_prices())[-1]


def test_daily_bids_inside_the_range_take_a_price_no_further_than_its_bound(quick_market):
    grain = Grain(quick_market, lot=Decimal("0.001"), price_range=Decimal("0.9"), listing_price=Decimal(4 * 10**8))
    bidder = grain.firm("MILL", roubles=10**8)
    for today, tomorrow in (("03-01", "03-02"), ("03-02", "03-03")):
        bidder.buy(bidder.matching.get_book(contract=T0).highest_price, 1, contract=T0)
        grain.at(f"{today} 16:01")
        grain.at(f"{tomorrow} 10:01")

    assert latest_price(quick_market).price == bidder.matching.get_book(contract=T0).highest_price == HIGHEST
    with refused("OUTSIDE_PRICE_RANGE"):
        bidder.buy(HIGHEST + 1, 1, contract=T0)


def test_an_exchange_whose_log_has_a_price_past_64_bits_goes_on(quick_market):
    grain = Grain(quick_market, lot=Decimal("0.001"))
    bidder, price = grain.firm("MILL", roubles=10**8), CommodityPrice(commodity="WHEAT", price=f"{10**17}.00")

    def publish(tx):
        number = tx.next_number("commodity_price")
        tx.add(store.commodity_prices, price_id=number, commodity="WHEAT", record=price.SerializeToString())
        tx.emit(CommodityPriceSet(price=price))

    run_in_background(quick_market.runtime("settlement").writer.run(publish))
    quick_market.settle()
    quick_market.restart()

    corrected = latest_price(quick_market)
    assert (corrected.price, corrected.reason) == (HIGHEST, "The highest price that a commodity can have.")
    assert bidder.buy(HIGHEST, 1, contract=T3).order.open == 1


def test_a_trade_in_matchings_log_at_a_price_past_64_bits_is_cleared(new_market, database_url):
    market = new_market(database_url=database_url)
    grain, price = Grain(market), Decimal(10**17)
    mill, farm = grain.firm("MILL"), grain.firm("FARM", tonnes=1)
    parties = {
        side: {"member": code, "account": code, "trade_account": code}
        for side, code in (("buyer", "MILL"), ("seller", "FARM"))
    }
    terms = {"trade_id": 1, "contract": T0, "price": str(price), "quantity": 1, "trading_day": "2027-03-01"}
    delivery = {"goods": WHEAT, "quantity": "0.001", "settlement_date": "2027-03-01"}
    made = TradeMade(trade={**terms, **parties, "delivery": delivery})
    run_in_background(market.runtime("matching").writer.run(lambda tx: tx.emit(made)))
    market.settle()
    market.restart()
    assert [each.price for each in mill.clearing.list_obligations()] == [price]

    grain.at("17:05")
    assert (farm.own().cash, [each.kind for each in mill.defaults()]) == (price / 1000 * Decimal("1.1"), ["payment"])
