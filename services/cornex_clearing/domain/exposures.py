"""What all accounts hold of each asset, long and short alike. It shows what an unusual price or rate puts at stake."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from cornex_clearing.domain.limit.commodities import CommodityMarket
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_core.commodities import value_of
from cornex_core.exact import rounded


class Exposure(NamedTuple):
    """How much of one asset is at stake.

    `quantity` is in contracts, thousandths of a unit or cents, and `value` is in kopecks.
    """

    quantity: int
    value: int


class Exposures(NamedTuple):
    futures: dict[str, Exposure]
    commodities: dict[str, Exposure]
    currencies: dict[str, Exposure]


@dataclass
class HeldByAll:
    """Sums up accounts, one after another."""

    _futures: dict[str, Exposure] = field(default_factory=dict)
    _goods: Counter[str] = field(default_factory=Counter)
    _cents: Counter[str] = field(default_factory=Counter)

    def add(self, portfolio: Portfolio) -> None:
        for code, holding in portfolio.holdings().items():
            contracts = self._futures.get(code, Exposure(0, 0)).quantity + abs(holding.position)
            self._futures[code] = Exposure(contracts, contracts * holding.future.risk_value)
        self._goods.update({code: abs(each.position) for code, each in portfolio.commodity_holdings().items()})
        self._cents.update(portfolio.currencies)

    def exposures(self, market: CommodityMarket) -> Exposures:
        """A future is valued as for market risk, and a currency without its haircut."""
        goods, cents = self._goods.items(), self._cents.items()
        return Exposures(
            self._futures,
            {code: Exposure(held, value_of(held, market.commodities[code].price)) for code, held in goods},
            {code: Exposure(held, rounded(held * market.currencies[code].rate)) for code, held in cents},
        )
