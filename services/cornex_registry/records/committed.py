"""A read model of the records that lists cannot page through as rows: they are filtered, or some are not stored."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from cornex.api.registry.v1.commodities_pb2 import VatRate
from cornex.api.registry.v1.lot_market_pb2 import OfficialRate, SignatureKey
from cornex.api.registry.v1.registry_pb2 import CalendarDay
from cornex_core.official_rates import OfficialRates
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class Snapshot(NamedTuple):
    """The records as of one commit."""

    calendar_days: Mapping[date, CalendarDay]
    lot_calendar_days: Mapping[date, CalendarDay]
    vat_rates: Mapping[str, VatRate]
    official_rates: OfficialRates
    official_rate_records: Mapping[str, OfficialRate]
    signature_keys: Mapping[str, SignatureKey]


class CommittedRecords:
    """Gives reads the calendars, rates and signature keys as of the last commit.

    The directory replaces each record whole, so a copy of its tables is a snapshot.
    """

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self.snapshot = self._copy()

    def take_changes(self, tx: Transaction, whole: bool) -> Snapshot:
        return self._copy()

    def apply(self, changes: Snapshot, sequence: int) -> None:
        self.snapshot = changes

    def _copy(self) -> Snapshot:
        directory, lots = self._directory, self._directory.lots
        return Snapshot(
            calendar_days=dict(directory.calendar_days),
            lot_calendar_days=dict(lots.calendar_days),
            vat_rates=dict(directory.cleared.vat_rates),
            official_rates=lots.official_rates,
            official_rate_records=dict(lots.rates),
            signature_keys=dict(lots.keys),
        )
