"""The prices and terms at which goods and currencies count in every limit."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.limit.commodities import CollateralCurrency, CommodityMarket, Goods, PricedCommodity
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.memory import Kept


def commodity_market(directory: Directory, prices: CommodityPrices) -> CommodityMarket:
    cleared = directory.cleared
    return CommodityMarket(
        {code: PricedCommodity(terms, prices.of(code)) for code, terms in cleared.terms.items()},
        {code: Goods(each.commodity, each.basis) for code, each in cleared.goods.items()},
        {
            code: CollateralCurrency(code, Fraction(each.rate), Fraction(each.haircut))
            for code, each in cleared.currencies.items()
        },
    )


def dealing_day(directory: Directory, rules: ClearingRules, market: CommodityMarket, today: date) -> DealingDay:
    return DealingDay(today, directory.schedule.calendar, market, directory.cleared.vat_rate, rules.partly_secured_days)


@dataclass
class KeptMarket:
    """Keeps the prices and terms at which goods and currencies count in limits.

    `present` is replaced whole, so a portfolio or the read model may keep one.
    """

    _kept: Kept[CommodityMarket]
    _directory: Directory
    _prices: CommodityPrices

    @property
    def present(self) -> CommodityMarket:
        return self._kept.state

    def refresh(self) -> None:
        """After a change of goods, terms, currencies or prices."""
        self._kept.state = commodity_market(self._directory, self._prices)
