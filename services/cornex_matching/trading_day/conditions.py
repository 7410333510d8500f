"""What decides whether a book is open, and at what prices: the day, halts, settlement prices and contracts' terms."""

from collections.abc import Iterable
from datetime import datetime

from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex_core.instrument import Market
from cornex_matching import store
from cornex_matching.domain.books.commodity_market import CommodityMarket
from cornex_matching.domain.books.futures_market import FuturesMarket
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.trading_day.futures_day import FuturesDay
from cornex_matching.domain.trading_day.halts import Halt
from cornex_matching.trading_day.records import load_day, load_open_halts, save_day, save_halt
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices, ContractPrice, KeptPrices
from cornex_runtime.commit.transaction import Transaction


class TradingConditions:
    """Holds what decides whether each book is open, and at what prices.

    It belongs to the writer, and changes only through these methods, which store each change.
    """

    def __init__(self, directory: Directory, tx: Transaction) -> None:
        self._directory = directory
        self.day = load_day(tx)
        self.halts = load_open_halts(tx)
        self._futures_prices = KeptPrices(tx, store.settlement_prices, directory)
        self._commodity_prices = CommodityPrices(store.commodity_prices, directory)
        self._commodity_prices.load(tx)
        self._markets: Markets | None = None

    def markets(self) -> Markets:
        """A copy for the rules to work on, which is made afresh only after a change."""
        if not self._markets:
            self._markets = Markets(self._futures_market(), self._commodity_market())
        return self._markets

    def set_day(self, tx: Transaction, day: FuturesDay) -> None:
        self.day, self._markets = day, None
        save_day(tx, day)

    def keep_halt(self, tx: Transaction, halt: Halt) -> None:
        self.halts, self._markets = self.halts.after(halt), None
        save_halt(tx, halt)

    def keep_futures_prices(self, tx: Transaction, prices: Iterable[ContractPrice]) -> None:
        self._futures_prices.keep(tx, prices)
        self._markets = None

    def keep_commodity_price(self, tx: Transaction, event: CommodityPriceSet, at: datetime) -> None:
        self._commodity_prices.price_set(tx, event, at)
        self._markets = None

    def terms_changed(self) -> None:
        """The directory has a new calendar, a new contract, or new terms for one."""
        self._markets = None

    def _futures_market(self) -> FuturesMarket:
        contracts, kept = dict(self._directory.contracts), self._futures_prices
        prices = {code: kept.of(contract) for code, contract in contracts.items() if kept.is_priced(contract)}
        return FuturesMarket(contracts, prices, self._directory.schedule, self.day, self.halts)

    def _commodity_market(self) -> CommodityMarket:
        cleared, hours = self._directory.cleared, self._directory.hours(Market.COMMODITIES)
        prices = {commodity: self._commodity_prices.of(commodity) for commodity in cleared.terms}
        return CommodityMarket(dict(cleared.contracts), dict(cleared.terms), prices, self._directory.schedule, hours)
