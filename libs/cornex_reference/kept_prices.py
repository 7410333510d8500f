"""A service's own copy of the settlement prices that it works with."""

from collections.abc import Iterable
from datetime import datetime
from typing import Protocol

from sqlalchemy import Table

from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex_core.exact import money_kopecks
from cornex_core.futures import FuturesContract
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class ContractPrice(Protocol):
    contract: str
    price: str


class KeptPrices:
    """The last price kept for each contract, in ticks, in a table with the columns `contract` and `price`."""

    def __init__(self, tx: Transaction, table: Table, directory: Directory) -> None:
        self._table = table
        self._directory = directory
        self._ticks: dict[str, int] = {row.contract: row.price for row in tx.rows(table.select())}

    def of(self, contract: FuturesContract) -> int:
        """The listing price, until another is kept."""
        return self._ticks.get(contract.code, contract.listing_price)

    def is_priced(self, contract: FuturesContract) -> bool:
        """The listing price of a month that a cycle lists is only a copy, and its real one comes from settlement."""
        return not contract.follows or contract.code in self._ticks

    def keep(self, tx: Transaction, prices: Iterable[ContractPrice]) -> None:
        for each in prices:
            ticks = self._ticks[each.contract] = self._directory.contracts[each.contract].nearest_ticks(each.price)
            tx.put(self._table, contract=each.contract, price=ticks)


class CommodityPrices:
    """Each commodity's settlement price, in kopecks, in a table with the columns `commodity` and `price`."""

    def __init__(self, table: Table, directory: Directory) -> None:
        self._table = table
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._kopecks: dict[str, int] = {row.commodity: row.price for row in tx.rows(self._table.select())}

    def of(self, commodity: str) -> int:
        """The listing price, until another is set."""
        return self._kopecks.get(commodity) or self._directory.cleared.terms[commodity].listing_price

    def price_set(self, tx: Transaction, event: CommodityPriceSet, _: datetime) -> None:
        """Settlement's log may hold a price that is older than the bounds, and too large to store."""
        terms = self._directory.cleared.terms[event.price.commodity]
        kopecks = self._kopecks[terms.commodity] = terms.within_bounds(money_kopecks(event.price.price))
        tx.put(self._table, commodity=terms.commodity, price=kopecks)
