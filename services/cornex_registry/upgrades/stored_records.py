"""Each service has a copy of these records, so their upgrade takes events, which a migration cannot emit.

Each step runs at every start. With nothing to upgrade it only looks through memory.
"""

from decimal import Decimal

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.api.registry.v1.events_pb2 import CalendarChanged, CurrencyChanged, RiskParametersChanged
from cornex.events import unpack
from cornex_core.figures import figure_text
from cornex_reference.directory import Directory
from cornex_registry.calendars.seeding import not_yet_set
from cornex_registry.currencies.keeper import save_rate
from cornex_registry.domain.calendars import YEARS_AHEAD
from cornex_registry.domain.currencies import DayRate
from cornex_registry.domain.futures import missing_risk_floor
from cornex_registry.domain.public_holidays import days_off_in_lieu
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.store import event_log
from cornex_runtime.wire import changed, moment


class RecordUpgrades:
    """Brings the records that an earlier release stored up to date, as the registry starts."""

    def __init__(self, directory: Directory, announce: Announcer, country: str) -> None:
        self._directory = directory
        self._announce = announce
        self._country = country

    def run(self, tx: Transaction) -> None:
        self._add_days_off_in_lieu(tx)
        self._give_missing_floors(tx)
        self._date_rates(tx)

    def _add_days_off_in_lieu(self, tx: Transaction) -> None:
        """A stored calendar may lack them. A year that has begun or been confirmed is left as it is."""
        this_year = self._directory.schedule.date_of(tx.now).year
        days = days_off_in_lieu(self._country, range(this_year + 1, this_year + YEARS_AHEAD + 1))
        unconfirmed = (each for each in days if not self._directory.year(each.day.year).confirmed)
        if missing := not_yet_set(unconfirmed, self._directory.calendar_days):
            self._announce(tx, CalendarChanged(days=missing))

    def _give_missing_floors(self, tx: Transaction) -> None:
        for code, future in sorted(self._directory.contracts.items()):
            if floor := missing_risk_floor(future):
                contract = changed(self._directory.written_contracts[code], risk_floor=figure_text(floor))
                self._announce(tx, RiskParametersChanged(contract=contract))

    def _date_rates(self, tx: Transaction) -> None:
        """A rate that was stored without a date holds for the trading day of its entry, which the log tells."""
        currencies, schedule = self._directory.cleared.currencies, self._directory.schedule
        if not (dates := {code: "" for code, currency in currencies.items() if not currency.date}):
            return
        for row in tx.rows(event_log.select().order_by(event_log.c.last_sequence)):
            batch = EventBatch.FromString(row.batch)
            for _, _, event in unpack(batch, {CurrencyChanged.DESCRIPTOR.full_name}):
                if (code := event.currency.code) in dates:
                    day = schedule.phase_at(moment(batch.time)).trading_day
                    dates[code] = save_rate(tx, DayRate(code, day, Decimal(event.currency.rate))).date
        for code, latest in sorted(dates.items()):
            self._announce(tx, CurrencyChanged(currency=changed(currencies[code], date=latest)))
