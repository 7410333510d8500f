"""The register of trades. Shard 0 keeps it for all shards, so that it has one order in which a reader can resume."""

from datetime import datetime

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex_matching.store import trades
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller


def register(tx: Transaction, trade: Trade, place: int) -> None:
    """`place` is a number of this shard: the trade's own id, unless another shard made it."""
    parties, other_id = (trade.buyer.member, trade.seller.member), None if place == trade.trade_id else trade.trade_id
    register_serialised(tx, place, trade.contract, *parties, trade.SerializeToString(), other_id)


def register_serialised(
    tx: Transaction, place: int, contract: str, buyer: str, seller: str, record: bytes, other_id: int | None = None
) -> None:
    tx.add(
        trades, trade_id=place, other_shards_id=other_id, contract=contract, buyer=buyer, seller=seller, record=record
    )


def made_on_another_shard(tx: Transaction, event: TradeMade, _: datetime) -> None:
    register(tx, event.trade, tx.next_number("trade"))


def hide_parties(trade: Trade, caller: Caller | None) -> Trade:
    """Remove each side that is not the caller's to see. The public sees neither."""
    if not (caller and caller.sees(trade.buyer.member)):
        trade.ClearField("buyer")
    if not (caller and caller.sees(trade.seller.member)):
        trade.ClearField("seller")
    return trade
