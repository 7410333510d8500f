"""How much a fee is, in kopecks."""

from fractions import Fraction

from cornex_core.exact import KOPECKS_PER_ROUBLE, divide_rounded, rounded


def trade_fee(contract_value_kopecks: int, rate: Fraction, quantity: int) -> int:
    """Rounded for one contract, and at least a kopeck a contract unless the rate is zero."""
    if not rate:
        return 0
    return max(1, divide_rounded(abs(contract_value_kopecks) * rate.numerator, rate.denominator)) * quantity


def auction_fee(value_roubles: Fraction, rate: Fraction) -> int:
    """A part of the agreement's value, rounded for each agreement (NAMEX 1, Trading Exchange Fee)."""
    return rounded(value_roubles * rate * KOPECKS_PER_ROUBLE)


def vat_within(total_kopecks: int, rate: Fraction) -> int:
    """The VAT in a sum that includes it."""
    return rounded(total_kopecks * rate / (1 + rate))
