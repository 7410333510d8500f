"""A batch's market data, worked out and serialised once for all who watch a contract."""

from collections.abc import Iterator

from cachetools import FIFOCache

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.matching.v1.events_pb2 import BookChanged, TradeMade
from cornex.api.matching.v1.matching_pb2 import MarketUpdate
from cornex.events import unpack
from cornex_matching.trades.register import hide_parties

_MARKET_EVENTS = {BookChanged.DESCRIPTOR.full_name, TradeMade.DESCRIPTOR.full_name}
# Watchers that keep up are all within the last few batches. Any other works its own out again.
_KEPT = 256

# The last sequence in it, a serialised MarketUpdate, and whether that is an update's end: it may span batches.
Part = tuple[int, bytes, bool]


class MarketUpdates:
    """Remembers the latest results. A batch is known by its last sequence, since a message cannot be a key."""

    def __init__(self) -> None:
        self._kept: FIFOCache[tuple[int, str], list[Part]] = FIFOCache(_KEPT)

    def of(self, batch: EventBatch, contract: str) -> list[Part]:
        key = batch.last_sequence, contract
        if key not in self._kept:
            self._kept[key] = list(_parts(batch, contract))
        return self._kept[key]


def _parts(batch: EventBatch, contract: str) -> Iterator[Part]:
    """A trade in the book always changes a level, so it goes out together with that change."""
    trades = []
    for sequence, _, event in unpack(batch, _MARKET_EVENTS, contract.encode()):
        if isinstance(event, TradeMade):
            if event.trade.contract == contract and not event.trade.negotiated:
                trades.append(hide_parties(event.trade, None))
        elif event.contract == contract:
            update = MarketUpdate(sequence=sequence, bids=event.bids, asks=event.asks, trades=trades)
            yield sequence, update.SerializeToString(), True
            trades = []
    if trades:
        yield batch.last_sequence, MarketUpdate(trades=trades).SerializeToString(), False
