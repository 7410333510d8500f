"""The prices and terms at which goods and currencies count in every limit."""

from dataclasses import dataclass, replace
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
        {code: _goods(directory, code) for code in cleared.goods},
        {code: _currency(directory, code) for code in cleared.currencies},
    )


def _goods(directory: Directory, code: str) -> Goods:
    listed = directory.cleared.goods[code]
    return Goods(listed.commodity, listed.basis)


def _currency(directory: Directory, code: str) -> CollateralCurrency:
    listed = directory.cleared.currencies[code]
    return CollateralCurrency(code, Fraction(listed.rate), Fraction(listed.haircut))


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

    def refresh_commodity(self, code: str) -> None:
        """After a change of its terms or its price."""
        priced = PricedCommodity(self._directory.cleared.terms[code], self._prices.of(code))
        self._kept.state = replace(self.present, commodities={**self.present.commodities, code: priced})

    def refresh_currency(self, code: str) -> None:
        currencies = {**self.present.currencies, code: _currency(self._directory, code)}
        self._kept.state = replace(self.present, currencies=currencies)

    def add_goods(self, code: str) -> None:
        self._kept.state = replace(self.present, goods={**self.present.goods, code: _goods(self._directory, code)})
