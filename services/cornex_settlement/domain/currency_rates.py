"""The rate at which a foreign tick value is cleared, and what follows when a day's own rate comes late."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.exact import decimal_text
from cornex_core.timetable import Period
from cornex_settlement.domain.contracts import ForeignTick

_EVER = datetime.max.replace(tzinfo=UTC)


class DatedRate(NamedTuple):
    """A currency's rate as the registry entered it.

    `day` is the day that it holds for, and `set_at` when it was entered.
    """

    day: date
    set_at: datetime
    rate: Decimal


class ClearingRate(NamedTuple):
    """The rate that goes with a price. That of a contract's listing has no `day`."""

    value: Decimal
    day: date | None = None

    @classmethod
    def at_listing(cls, rate: Fraction) -> "ClearingRate":
        return cls(Decimal(decimal_text(rate)))


@dataclass(frozen=True)
class MissingRate:
    """A day on which a clearing had no rate of a currency, and took an earlier day's.

    `entered` is the day's own rate once it is known, and `paid` once a clearing has paid the difference that it makes.
    """

    currency: str
    day: date
    taken: Decimal
    taken_day: date
    entered: Decimal | None = None
    paid: Decimal | None = None


@dataclass
class RateState:
    """Each currency's rates in order of entry, and the missing ones by currency and day."""

    entered: dict[str, list[DatedRate]] = field(default_factory=dict)
    missing: dict[tuple[str, date], MissingRate] = field(default_factory=dict)


@dataclass(frozen=True)
class RateEntered:
    """The change by which a currency got a rate. `number` counts the rates of all currencies, from 1."""

    number: int
    currency: str
    rate: DatedRate


@dataclass(frozen=True)
class RateMissed:
    missing: MissingRate


@dataclass(frozen=True)
class MissingRateEntered:
    missing: MissingRate


@dataclass(frozen=True)
class LateRateApplied:
    missing: MissingRate
    trading_day: date
    period: Period


RateChange = RateEntered | RateMissed | MissingRateEntered | LateRateApplied


def rate_for(rates: Iterable[DatedRate], day: date, known_at: datetime) -> DatedRate | None:
    """The day's own rate or else the latest earlier day's, and of one day's the last. `rates` are in order of entry.

    Only those entered before `known_at` count, so that a clearing which is fixed late gets what it would have got.
    """
    known = [each for each in rates if each.day <= day and each.set_at < known_at]
    return max(reversed(known), key=lambda each: each.day, default=None)


@dataclass(frozen=True)
class CurrencyRates:
    """Chooses each clearing's currency rate, and follows up the days that had none.

    Changes the state, and tells `on_change` of each change as it is made.
    """

    state: RateState
    on_change: Callable[[RateChange], None]

    def enter(self, currency: str, rate: DatedRate) -> None:
        self.state.entered.setdefault(currency, []).append(rate)
        self.on_change(RateEntered(sum(map(len, self.state.entered.values())), currency, rate))
        if missing := self.state.missing.get((currency, rate.day)):
            self.on_change(MissingRateEntered(self._keep(replace(missing, entered=rate.rate))))

    def for_clearing(self, tick: ForeignTick | None, day: date, known_at: datetime) -> ClearingRate | None:
        """A clearing that has no rate for its day takes the latest, and that is reported once for each day."""
        if not tick:
            return None
        if not (taken := rate_for(self.state.entered.get(tick.currency, ()), day, known_at)):
            return ClearingRate.at_listing(tick.listing_rate)
        if taken.day < day and (tick.currency, day) not in self.state.missing:
            # Settlement may be behind, and have heard of the day's rate by now.
            entered = self._own_rate(tick.currency, day, _EVER)
            self.on_change(RateMissed(self._keep(MissingRate(tick.currency, day, taken.rate, taken.day, entered))))
        return ClearingRate(taken.rate, taken.day)

    def apply_late_rates(self, trading_day: date, period: Period, known_at: datetime) -> None:
        """This clearing pays the difference for each missing rate that was entered or corrected since the last."""
        for _, missing in sorted(self.state.missing.items()):
            if missing.entered != missing.paid:
                own = self._own_rate(missing.currency, missing.day, known_at)
                if own is not None and own != missing.paid:
                    self.on_change(LateRateApplied(self._keep(replace(missing, paid=own)), trading_day, period))

    def _own_rate(self, currency: str, day: date, known_at: datetime) -> Decimal | None:
        found = rate_for(self.state.entered.get(currency, ()), day, known_at)
        return found.rate if found and found.day == day else None

    def _keep(self, missing: MissingRate) -> MissingRate:
        self.state.missing[missing.currency, missing.day] = missing
        return missing
