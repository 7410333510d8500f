"""Foreign currencies: the clearing house's rate for each day, and the one that values collateral now."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.registry.v1 import commodities_pb2 as api
from cornex.api.registry.v1.events_pb2 import CurrencyChanged, CurrencyRateSet
from cornex.events import unpack
from cornex_core.commodities import RUB, is_currency
from cornex_core.exact import parse_between
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import parse_date
from cornex_core.unusual import CURRENCY_BOUND, PARAMETER_BOUND, needs_confirmation
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_reference.old_exposures import Exposures, roubles_text
from cornex_registry.announcer import Announcer
from cornex_registry.store import currency_rates
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.storage.store import event_log
from cornex_runtime.wire import by_value, changed, moment

RATE_TIMER = "currency_rate"
MAX_NOTICE = timedelta(days=31)


class CurrencyChange(NamedTuple):
    """The currency as it is to be from now on, and the rate that was given, which may be for another day."""

    currency: api.Currency
    rate: api.CurrencyRate | None


@dataclass
class Currencies:
    _directory: Directory
    _announce: Announcer

    def set(self, tx: Transaction, request: api.SetCurrencyRequest, exposures: Exposures) -> api.Currency:
        present = self._directory.cleared.currencies.get(request.code)
        change = self.checked(request, present, tx.now)
        if present and not request.confirmed:
            self.check_usual(present, change, exposures)
        self.enter(tx, change)
        return change.currency

    def checked(self, request: api.SetCurrencyRequest, present: api.Currency | None, now: datetime) -> CurrencyChange:
        """A rate becomes the present one unless its day is still to come, or a later day's is in force."""
        if not is_currency(request.code) or request.code == RUB:
            raise invalid("BAD_CODE", f"The code {request.code!r} must be a foreign currency's three capitals.")
        currency = changed(present or api.Currency(accepted=True), **stated_fields(request, "rate", "date"))
        if not ((present or request.rate) and currency.haircut):
            raise invalid("MISSING_FIELD", f"{request.code} needs a rate and a haircut.")
        parse_between(currency.haircut, "haircut", "0", "1")
        if not request.HasField("rate"):
            if request.date:
                raise invalid("MISSING_FIELD", f"The date {request.date} is that of a rate; give the rate too.")
            return CurrencyChange(currency, None)
        parse_between(request.rate, "rate", "0.000001", "1000000")
        trading_day = self._trading_day(now)
        day = parse_date(request.date, "date") if request.date else trading_day
        if day > (last := trading_day + MAX_NOTICE if present else trading_day):
            message = f"The date is {day}; {'a' if present else 'the first'} rate must be for {last} or earlier."
            raise against_rules("BAD_DATES", message, subject="date")
        rate = api.CurrencyRate(currency=request.code, date=day.isoformat(), rate=request.rate)
        if day <= trading_day and currency.date <= rate.date:
            currency.rate, currency.date = rate.rate, rate.date
        return CurrencyChange(currency, rate)

    def check_usual(self, present: api.Currency, change: CurrencyChange, exposures: Exposures) -> None:
        code, rate, haircut = present.code, change.rate.rate if change.rate else present.rate, change.currency.haircut
        collateral, far, effects = exposures.currencies[code].value, {}, []
        if CURRENCY_BOUND.is_passed(Fraction(present.rate), Fraction(rate)):
            futures = (each for each in self._directory.contracts.values() if each.tick_currency == code)
            held = collateral + sum(exposures.futures[each.code].value for each in futures)
            move = roubles_text(held * (Fraction(rate) / Fraction(present.rate) - 1))
            far["rate"] = f"its rate from {present.rate} to {rate}, {CURRENCY_BOUND.words}"
            effects.append(f"Members' collateral and futures in it, worth {roubles_text(held)}, would change by {move}")
            if change.rate and (late := exposures.provisional_margins[rate_key(code, change.rate.date)]).quantity:
                again = roubles_text(late.quantity * Fraction(rate) - late.value)
                effects.append(f"That day's variation margin would be paid again, with {again} of differences")
        if PARAMETER_BOUND.is_passed(Fraction(present.haircut), Fraction(haircut)):
            move = roubles_text(collateral * (Fraction(haircut) - Fraction(present.haircut)))
            far["haircut"] = f"its haircut from {present.haircut} to {haircut}, {PARAMETER_BOUND.words}"
            effects.append(f"The haircut would change Single Limits by {move}")
        if far:
            moves = f"{code} would change {', and '.join(far.values())}"
            raise needs_confirmation(moves, exposures.effect(". ".join(effects)), subject=next(iter(far)))

    def is_entered(self, tx: Transaction, rate: api.CurrencyRate) -> bool:
        stored = tx.record(currency_rates, api.CurrencyRate, rate_key(rate.currency, rate.date))
        return stored is not None and by_value(stored) == by_value(rate)

    def enter(self, tx: Transaction, change: CurrencyChange) -> None:
        if rate := change.rate:
            key, day = _keep(tx, rate), date.fromisoformat(rate.date)
            tx.emit(CurrencyRateSet(rate=rate))
            if day > self._trading_day(tx.now):
                schedule = self._directory.schedule
                eve = schedule.calendar.shift(schedule.calendar.on_or_after(day), -1)
                tx.timers.set(RATE_TIMER, key, schedule.at(eve, schedule.timetable.evening_end))
        self._announce(tx, CurrencyChanged(currency=change.currency))

    def day_began(self, tx: Transaction, key: str) -> None:
        """A rate that was entered ahead comes into force with its trading day."""
        rate = tx.record(currency_rates, api.CurrencyRate, key)
        assert rate
        if (present := self._directory.cleared.currencies[rate.currency]).date < rate.date:
            self._announce(tx, CurrencyChanged(currency=changed(present, rate=rate.rate, date=rate.date)))

    def date_stored_rates(self, tx: Transaction) -> None:
        """A rate that was stored without a date holds for the trading day of its entry, which the log tells."""
        currencies = self._directory.cleared.currencies
        if not (dates := {code: "" for code, currency in currencies.items() if not currency.date}):
            return
        for row in tx.rows(event_log.select().order_by(event_log.c.last_sequence)):
            batch = EventBatch.FromString(row.batch)
            for _, _, event in unpack(batch, {CurrencyChanged.DESCRIPTOR.full_name}):
                if (code := event.currency.code) in dates:
                    dates[code] = self._trading_day(moment(batch.time)).isoformat()
                    _keep(tx, api.CurrencyRate(currency=code, date=dates[code], rate=event.currency.rate))
        for code, day in sorted(dates.items()):
            self._announce(tx, CurrencyChanged(currency=changed(currencies[code], date=day)))

    def _trading_day(self, now: datetime) -> date:
        return self._directory.schedule.phase_at(now).trading_day


def _keep(tx: Transaction, rate: api.CurrencyRate) -> str:
    key = rate_key(rate.currency, rate.date)
    tx.put(currency_rates, key=key, currency=rate.currency, record=rate.SerializeToString())
    return key
