"""Foreign currencies: the clearing house's rate for each day, and the one that values collateral now."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from cornex_core.commodities import RUB, is_currency
from cornex_core.exact import check_count, decimal_text
from cornex_core.explanation import Explanation, Term
from cornex_core.exposures import Exposures
from cornex_core.figures import check_between
from cornex_core.futures import FuturesContract
from cornex_core.refusal import against_rules, invalid
from cornex_core.timetable import Schedule
from cornex_core.unusual import CURRENCY_BOUND, PARAMETER_BOUND, all_effects, at_stake, needs_confirmation

MAX_NOTICE = timedelta(days=31)
MAX_UNITS = 1_000_000
_RATE_DECIMALS = 10


@dataclass(frozen=True)
class Currency:
    """A foreign currency, with the rate that now values it.

    `rate` is in roubles, and was given for `rate_day`. As collateral the currency is worth `haircut` less.
    """

    code: str
    rate: Decimal
    rate_day: date
    haircut: Decimal
    accepted: bool = True

    def with_rate(self, given: "DayRate") -> "Currency":
        return replace(self, rate=given.rate, rate_day=given.day)


class DayRate(NamedTuple):
    """A currency's rate in roubles for one day."""

    currency: str
    day: date
    rate: Decimal


class AskedCurrency(NamedTuple):
    """The operator's request to add or change a currency.

    What is None stays as it is. A rate is by default for the current trading day.
    """

    code: str
    rate: Decimal | None = None
    day: date | None = None
    haircut: Decimal | None = None
    accepted: bool | None = None


class CurrencyChange(NamedTuple):
    """The currency as it is to be from now on, and the rate that was given, which may be for another day."""

    currency: Currency
    rate: DayRate | None


def check_foreign(code: str, home_currency: str) -> None:
    if not is_currency(code) or code == home_currency:
        raise invalid("BAD_CODE.foreign_currency", given=code)


def check_rate(rate: Decimal) -> Decimal:
    return check_between(rate, "rate", "0.000001", "1000000")


def check_units(units: int) -> int:
    """A central bank quotes a small currency for 10, 100 or more units."""
    return check_count(units, "number of units", 1, MAX_UNITS)


def rate_of_one_unit(rate: Decimal, units: int) -> Decimal:
    if check_units(units) == 1:
        return rate
    exact = Fraction(rate) / units
    if 10**_RATE_DECIMALS % exact.denominator:
        raise invalid("INEXACT_RATE", subject="units", rate=rate, units=units, most_decimals=_RATE_DECIMALS)
    return Decimal(decimal_text(exact))


def check_quoted_in(quoted_in: str, home_currency: str, rate_type: Term) -> None:
    """A table of rates may say which currency it quotes them in."""
    if quoted_in not in ("", home_currency):
        raise against_rules(
            "WRONG_CURRENCY.quoted_in", subject="type", given=quoted_in[:8], rate_type=rate_type, home=home_currency
        )


def changed_currency(present: Currency | None, asked: AskedCurrency, trading_day: date) -> CurrencyChange:
    """A rate becomes the present one unless its day is still to come, or a later day's is in force."""
    check_foreign(asked.code, RUB)
    currency = present or _first_terms(asked)
    if asked.haircut is not None:
        currency = replace(currency, haircut=check_between(asked.haircut, "haircut", "0", "1"))
    if asked.accepted is not None:
        currency = replace(currency, accepted=asked.accepted)
    if asked.rate is None:
        if asked.day:
            raise invalid("MISSING_FIELD.rate_of_date", day=asked.day)
        return CurrencyChange(currency, None)
    given = DayRate(asked.code, asked.day or trading_day, check_rate(asked.rate))
    if not present and given.day > trading_day:
        raise against_rules("BAD_DATES.first_rate", subject="date", day=given.day, latest=trading_day)
    if given.day > (latest := trading_day + MAX_NOTICE):
        raise against_rules("BAD_DATES.rate", subject="date", day=given.day, latest=latest)
    return CurrencyChange(
        currency.with_rate(given) if currency.rate_day <= given.day <= trading_day else currency, given
    )


def _first_terms(asked: AskedCurrency) -> Currency:
    if asked.rate is None or asked.haircut is None:
        raise invalid("MISSING_FIELD.currency", currency=asked.code)
    return Currency(asked.code, asked.rate, date.min, asked.haircut)


def comes_into_force_at(day: date, schedule: Schedule) -> datetime:
    """A rate that was entered ahead holds from the start of its trading day, which is the evening before."""
    eve = schedule.calendar.shift(schedule.calendar.on_or_after(day), -1)
    return schedule.at(eve, schedule.timetable.evening_end)


def check_usual_currency(
    present: Currency, change: CurrencyChange, futures: Iterable[FuturesContract], exposures: Exposures
) -> None:
    """One confirmation accepts both the rate and the haircut, so the refusal names both."""
    far: dict[str, Explanation] = {}
    effects: list[Explanation] = []
    given, haircut = change.rate, change.currency.haircut
    if given and CURRENCY_BOUND.is_passed(Fraction(present.rate), Fraction(given.rate)):
        far["rate"] = _its_move("rate", present.rate, given.rate, CURRENCY_BOUND.explanation)
        effects += _effects_of_rate(present, given, futures, exposures)
    if PARAMETER_BOUND.is_passed(Fraction(present.haircut), Fraction(haircut)):
        far["haircut"] = _its_move("haircut", present.haircut, haircut, PARAMETER_BOUND.explanation)
        on_limits = exposures.currencies[present.code].value * (Fraction(haircut) - Fraction(present.haircut))
        effects.append(Explanation("registry_effect.haircut", by=at_stake(on_limits)))
    if far:
        moves = Explanation("registry_change.rate_and_haircut", **far) if len(far) > 1 else next(iter(far.values()))
        what = Explanation("registry_change.currency", currency=present.code, moves=moves)
        raise needs_confirmation(what, exposures.effect(all_effects(*effects)), subject=next(iter(far)))


def _its_move(name: str, old: Decimal, new: Decimal, bound: Explanation) -> Explanation:
    return Explanation("registry_change.its_move", name=Term(name), old=old, new=new, bound=bound)


def _effects_of_rate(
    present: Currency, given: DayRate, futures: Iterable[FuturesContract], exposures: Exposures
) -> list[Explanation]:
    in_futures = sum(exposures.futures[each.code].value for each in futures if each.tick_currency == present.code)
    held, rate = exposures.currencies[present.code].value + in_futures, Fraction(given.rate)
    move = held * (rate / Fraction(present.rate) - 1)
    effects = [Explanation("registry_effect.rate", held=at_stake(held), by=at_stake(move))]
    if (paid := exposures.provisional_margin(present.code, given.day)).quantity:
        effects.append(
            Explanation("registry_effect.late_rate", differences=at_stake(paid.quantity * rate - paid.value))
        )
    return effects
