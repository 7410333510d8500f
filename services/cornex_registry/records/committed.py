"""A read model of the records that lists cannot page through as rows: they are filtered, or some are not stored."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from cornex.api.registry.v1.commodities_pb2 import VatRate
from cornex.api.registry.v1.lot_market_pb2 import SignatureKey
from cornex.api.registry.v1.registry_pb2 import CalendarDay
from cornex_core.official_rates import OfficialRates
from cornex_reference.directory import CalendarYears, Directory
from cornex_runtime.commit.transaction import Transaction


class Snapshot(NamedTuple):
    """The records as of one commit. `version` is the directory's."""

    version: int
    years: CalendarYears
    calendar_days: Mapping[date, CalendarDay]
    lot_calendar_days: Mapping[date, CalendarDay]
    vat_rates: Mapping[str, VatRate]
    official_rates: OfficialRates
    signature_keys: Mapping[str, SignatureKey]


class CommittedRecords:
    """Gives reads the calendars, rates and signature keys as of the last commit.

    The directory replaces each record whole, so a copy of its tables is a snapshot.
    """

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self.snapshot = self._latest = self._copy()

    def take_changes(self, tx: Transaction, whole: bool) -> Snapshot:
        """Most commits are sign-ins, which change none of them."""
        if self._latest.version != self._directory.version:
            self._latest = self._copy()
        return self._latest

    def apply(self, changes: Snapshot, sequence: int) -> None:
        self.snapshot = changes

    def _copy(self) -> Snapshot:
        directory, lots = self._directory, self._directory.lots
        return Snapshot(
            version=directory.version,
            years=directory.years,
            calendar_days=dict(directory.calendar_days),
            lot_calendar_days=dict(lots.calendar_days),
            vat_rates=dict(directory.cleared.vat_rates),
            official_rates=lots.official_rates,
            signature_keys=dict(lots.keys),
        )
