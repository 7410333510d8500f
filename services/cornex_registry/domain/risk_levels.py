"""Margin has three levels: a position above each concentration limit takes the next, higher, risk rate."""

from collections.abc import Sequence
from decimal import Decimal

from cornex_core.figures import check_between
from cornex_core.refusal import invalid


def risk_rate_name(level: int) -> str:
    return f"risk rate {level}"


def concentration_limit_name(level: int) -> str:
    return f"concentration limit {level}"


def check_risk_rates(rates: Sequence[Decimal]) -> None:
    for level, rate in enumerate(rates, 1):
        check_between(rate, risk_rate_name(level), "0.001", "1")
    if len(rates) != 3 or list(rates) != sorted(rates):
        at_fault = 2 if len(rates) == 1 or list(rates[:2]) != sorted(rates[:2]) else 3
        raise invalid("BAD_RISK_RATES", subject=risk_rate_name(at_fault), rates=tuple(rates))


def check_concentration_limits(limits: Sequence[int] | Sequence[Decimal]) -> None:
    if len(limits) != 2 or limits[0] > limits[1]:
        raise invalid("BAD_CONCENTRATION_LIMITS", limits=tuple(limits))
