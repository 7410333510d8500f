"""The register of prices, and the previous prices that the next ones start from."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select

from cornex.api.common.v1.common_pb2 import PERIOD_INTRADAY
from cornex.api.settlement.v1.settlement_pb2 import CommodityPrice, SettlementPrice
from cornex_core.commodities import CommodityContract
from cornex_core.exact import decimal_text
from cornex_core.futures import FuturesContract
from cornex_reference.directory import Directory, Instrument
from cornex_runtime.commit.transaction import Transaction
from cornex_settlement.store import commodity_prices, previous_prices, prices


class Previous(NamedTuple):
    """In ticks."""

    latest: int
    evening: int


class History:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def load(self, tx: Transaction) -> None:
        self._previous = {row.contract: Previous(row.latest, row.evening) for row in tx.rows(previous_prices.select())}

    def previous(self, tx: Transaction, contract: Instrument) -> Previous:
        """Before its first price a future stands at its listing price, and a forward at its commodity's."""
        if known := self._previous.get(contract.code):
            return known
        if isinstance(contract, FuturesContract):
            return Previous(contract.listing_price, contract.listing_price)
        ticks = contract.grid.ticks(self.commodity_price(tx, contract.commodity))
        return Previous(ticks, ticks)

    def has_price(self, contract: str) -> bool:
        return contract in self._previous

    def commodity_price(self, tx: Transaction, commodity: str) -> str:
        columns = commodity_prices.c
        query = commodity_prices.select().where(columns.commodity == commodity).order_by(columns.price_id.desc())
        if row := tx.row(query.limit(1)):
            return CommodityPrice.FromString(row.record).price
        return self._directory.cleared.written_terms[commodity].listing_price

    def record(self, tx: Transaction, price: SettlementPrice, stands_for_evening: bool = False) -> None:
        """An intraday price leaves the previous evening's as it is (8.2), unless it stands for that too."""
        contract = self._directory.instrument(price.contract)
        read = contract.nearest_ticks if isinstance(contract, FuturesContract) else contract.grid.ticks
        ticks = evening = read(price.price)
        if price.period == PERIOD_INTRADAY and not stands_for_evening:
            evening = self.previous(tx, contract).evening
        self._previous[contract.code] = Previous(ticks, evening)
        tx.put(previous_prices, contract=contract.code, latest=ticks, evening=evening)
        tx.add(
            prices,
            price_id=tx.next_number("price"),
            contract=contract.code,
            trading_day=date.fromisoformat(price.trading_day),
            forward=isinstance(contract, CommodityContract),
            record=price.SerializeToString(),
        )

    def rate_in_use(self, tx: Transaction, contract: FuturesContract) -> tuple[str, str]:
        """The rate of the contract's latest price, and its date. Both are empty for a tick value in roubles."""
        if not contract.tick_currency:
            return "", ""
        if not (row := tx.row(latest_price(contract.code))):
            return decimal_text(contract.rate), ""
        latest = SettlementPrice.FromString(row.record)
        return latest.rate, latest.rate_date

    def in_order_of_listing(self, tx: Transaction, contracts: Iterable[str]) -> list[str]:
        columns = prices.c
        query = select(columns.contract).where(columns.contract.in_(contracts)).group_by(columns.contract)
        return [row.contract for row in tx.rows(query.order_by(func.min(columns.price_id)))]


def latest_price(contract: str) -> Select[Any]:
    return prices.select().where(prices.c.contract == contract).order_by(prices.c.price_id.desc()).limit(1)
