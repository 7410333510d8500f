"""What a default costs. Money is in kopecks, and quantities are in thousandths."""

from collections.abc import Mapping
from fractions import Fraction

from cornex_core.commodities import DAYS_A_YEAR, value_of
from cornex_core.exact import rounded


def penalty(value: int | Fraction, ratio: Fraction, rate: Fraction) -> int:
    """ROUND(VAL_OBL x C x K x R / 365; 2), where `value` is VAL_OBL x C (NCC 16.7)."""
    return rounded(value * ratio * rate / DAYS_A_YEAR)


def compensation(claim: int, settlement_price: int, payable: int) -> int:
    """|OBL_C x Rc + OBL_RUB|. It is free of VAT, so `payable` is the price without VAT, below zero (NCC 16.9)."""
    return abs(value_of(claim, settlement_price) + payable)


def pro_rata(amount: int, holdings: Mapping[str, int]) -> dict[str, int]:
    """Shares of the amount, or all of the holdings if they are less. Odd kopecks go to the largest remainders."""
    if (total := sum(holdings.values())) <= amount:
        return dict(holdings)
    shares = {name: amount * held // total for name, held in holdings.items()}
    by_remainder = sorted(holdings, key=lambda name: (-(amount * holdings[name] % total), name))
    for name in by_remainder[: amount - sum(shares.values())]:
        shares[name] += 1
    return shares
