"""The clearing that follows each settlement period."""

from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import ClearedPrice, ClearingCompleted
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_clearing.positions import Positions
from cornex_clearing.pre_trade import PreTrade
from cornex_runtime.transaction import Transaction


def clear(positions: Positions, pre_trade: PreTrade, tx: Transaction, event: PricesFixed, _: datetime) -> None:
    """The period's trades led to its prices, so they are all in, and the books stay closed until this is done."""
    positions.pay_variation_margin(tx, event)
    pre_trade.reprice()
    prices = [ClearedPrice(contract=each.contract, price=each.price) for each in event.prices]
    tx.emit(ClearingCompleted(trading_day=event.trading_day, period=event.period, prices=prices))
