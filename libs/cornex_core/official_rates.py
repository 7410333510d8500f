"""The National Bank's rates, by which lot auctions compare sums in different currencies."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from operator import itemgetter

from cornex_core.refusal import not_found


@dataclass(frozen=True)
class OfficialRates:
    """The central bank's rates, by which lots in other currencies are compared.

    `history` has each foreign currency's days, in order, with what one unit of it cost in the home currency.
    """

    home_currency: str
    history: Mapping[str, Sequence[tuple[date, Fraction]]] = field(default_factory=dict)

    def with_rate(self, currency: str, day: date, rate: Fraction) -> "OfficialRates":
        """A second rate for one day corrects the first."""
        known = self.history.get(currency, ())
        place = bisect_right(known, day, key=itemgetter(0))
        is_correction = place > 0 and known[place - 1][0] == day
        days = (*known[: place - is_correction], (day, rate), *known[place:])
        return OfficialRates(self.home_currency, {**self.history, currency: days})

    def check_listed(self, currency: str) -> None:
        """Any rate lists a currency, whatever its day."""
        if currency != self.home_currency and currency not in self.history:
            listed = (self.home_currency, *sorted(self.history))
            raise not_found("UNKNOWN_CURRENCY.no_official_rate", currency=currency, listed=listed)

    def latest(self, currency: str, day: date) -> Fraction:
        """The rate of that day or the last before it, or else the first that there is."""
        if currency == self.home_currency:
            return Fraction(1)
        self.check_listed(currency)
        days = self.history[currency]
        return days[max(bisect_right(days, day, key=itemgetter(0)) - 1, 0)][1]
