"""What all accounts hold of each asset, long and short alike. It shows what an unusual price or rate puts at stake."""

from collections import Counter
from collections.abc import Iterable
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


def exposures_of(portfolios: Iterable[Portfolio], market: CommodityMarket) -> Exposures:
    """A future is valued as for market risk, and a currency without its haircut."""
    futures: dict[str, Exposure] = {}
    goods: Counter[str] = Counter()
    cents: Counter[str] = Counter()
    for portfolio in portfolios:
        for code, holding in portfolio.holdings().items():
            contracts = futures.get(code, Exposure(0, 0)).quantity + abs(holding.position)
            futures[code] = Exposure(contracts, contracts * holding.future.risk_value)
        goods.update({code: abs(each.position) for code, each in portfolio.commodity_holdings().items()})
        cents.update(portfolio.currencies)
    return Exposures(
        futures,
        {code: Exposure(held, value_of(held, market.commodities[code].price)) for code, held in goods.items()},
        {code: Exposure(held, rounded(held * market.currencies[code].rate)) for code, held in cents.items()},
    )
