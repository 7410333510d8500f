"""TRANSITIONAL: use cornex_clearing.domain.limit.commodities."""

from cornex_clearing.domain.limit.commodities import PricedCommodity
from cornex_core.commodities import CommodityTerms


def market_risk(terms: CommodityTerms, price: int, size: int) -> int:
    return PricedCommodity(terms, price).market_risk(size)
