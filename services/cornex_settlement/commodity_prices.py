"""A commodity's settlement price, which the operator sets."""

from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex.api.settlement.v1.settlement_pb2 import CommodityPrice, SetCommodityPriceRequest
from cornex_core.commodities import MAX_PRICE_ROUBLES
from cornex_core.exact import money_text, parse_roubles
from cornex_core.text import required
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import timestamp
from cornex_settlement.store import commodity_prices


def set_price(directory: Directory, tx: Transaction, request: SetCommodityPriceRequest) -> CommodityPrice:
    terms = directory.cleared.terms_of(directory.commodity(request.commodity).code)
    terms.grid.ticks(request.price)
    price = CommodityPrice(
        commodity=terms.commodity,
        price=money_text(parse_roubles(request.price, "price", "0.01", MAX_PRICE_ROUBLES)),
        reason=required(request.reason, "reason"),
        set_at=timestamp(tx.now),
    )
    number = tx.next_number("commodity_price")
    tx.add(commodity_prices, price_id=number, commodity=terms.commodity, record=price.SerializeToString())
    tx.emit(CommodityPriceSet(price=price))
    return price
