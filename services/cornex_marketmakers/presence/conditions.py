"""This service's copy of the prices and halts under which duties are measured."""

from datetime import datetime

from cornex.api.common.v1.common_pb2 import PERIOD_INTRADAY, PERIOD_LISTING
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_core.futures import FuturesContract
from cornex_marketmakers import store
from cornex_marketmakers.domain.presence import ContractConditions
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import KeptPrices
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


class MarketConditions:
    def __init__(self, tx: Transaction, directory: Directory) -> None:
        self.intraday_prices = KeptPrices(tx, store.intraday_prices, directory)
        self.halts = KeptHalts(store.open_halts)
        self.halts.load(tx)

    def of(self, contract: FuturesContract) -> ContractConditions:
        return ContractConditions(self.intraday_prices.of(contract), self.halts.cover(contract.code))


def prices_fixed(market: Kept[MarketConditions], tx: Transaction, event: PricesFixed, _: datetime) -> None:
    """A spread is taken from the intraday clearing's price, never from the evening's (MOEX Program 1, 2.1)."""
    if event.period == PERIOD_INTRADAY:
        market.state.intraday_prices.keep(tx, event.prices)


def price_set(market: Kept[MarketConditions], tx: Transaction, event: PriceSet, _: datetime) -> None:
    if event.price.period == PERIOD_LISTING:
        market.state.intraday_prices.keep(tx, [event.price])
