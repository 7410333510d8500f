"""Every market's rules as they stand, and the one place where an instrument's own are looked up."""

from collections.abc import Mapping

from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import unknown
from cornex_matching.domain.books.commodity_market import CommodityMarket
from cornex_matching.domain.books.futures_market import FuturesMarket
from cornex_matching.domain.books.market_rules import MarketRules


class Markets:
    """It never changes, so the writer and the readers can share one."""

    def __init__(self, futures: FuturesMarket, commodities: CommodityMarket) -> None:
        self.futures = futures
        self.commodities = commodities
        self.rules: Mapping[Market, MarketRules] = {Market.FUTURES: futures, Market.COMMODITIES: commodities}
        self._instruments: Mapping[str, Instrument] = {**commodities.contracts, **futures.contracts}

    def instrument(self, code: str) -> Instrument:
        if code not in self._instruments:
            raise unknown("contract", code)
        return self._instruments[code]
