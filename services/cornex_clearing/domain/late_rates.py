"""Variation margin that was paid without its day's currency rate, and the difference once that rate is known."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from cornex_clearing.domain.positions import Bases
from cornex_core.exact import rounded
from cornex_core.futures import FuturesContract


@dataclass(frozen=True)
class ProvisionalMargin:
    """One position at a clearing that took another day's rate. `paid` is all that it has got so far, at `paid_rate`.

    `settlement_price` is in the contract's own units, since a final one may lie between ticks.
    `entered_rate` is the day's own, from its entry until a clearing pays the difference.
    """

    account: str
    contract: FuturesContract
    trading_day: date
    settlement_price: Fraction
    bases: Bases
    paid: int
    paid_rate: Fraction
    entered_rate: Fraction | None = None

    def difference_at(self, rate: Fraction) -> int:
        """How many kopecks more are due at this rate."""
        contract = replace(self.contract, rate=rate)
        value = rounded(self.settlement_price / contract.grid.tick * contract.kopecks_per_tick)
        return sum(held * (value - contract.value_kopecks(price)) for price, held in self.bases.items()) - self.paid


def heir_of(account: str, ported_to: Mapping[str, str]) -> str:
    """A client that has been ported since gets or pays the difference on its new account."""
    while account in ported_to:
        account = ported_to[account]
    return account


def differences_due(margins: Iterable[ProvisionalMargin], ported_to: Mapping[str, str]) -> Counter[str]:
    """What the next clearing will pay each account for the rates that have been entered."""
    due: Counter[str] = Counter()
    for margin in margins:
        if margin.entered_rate:
            due[heir_of(margin.account, ported_to)] += margin.difference_at(margin.entered_rate)
    return due


def paid_provisionally(margins: Iterable[ProvisionalMargin]) -> dict[tuple[str, date], tuple[int, int]]:
    """For each currency and day: the margin that was paid, without its sign, in that currency and in roubles."""
    totals: dict[tuple[str, date], tuple[int, int]] = {}
    for margin in margins:
        key, amount = (margin.contract.tick_currency, margin.trading_day), abs(margin.paid)
        cents, kopecks = totals.get(key, (0, 0))
        totals[key] = cents + rounded(amount / margin.paid_rate), kopecks + amount
    return totals
