"""The rates in force at each moment."""

from bisect import bisect_right
from datetime import datetime

from cornex.api.fees.v1.events_pb2 import TariffChanged
from cornex.api.fees.v1.fees_pb2 import SetTariffRequest, Tariff
from cornex_core.exact import parse_between
from cornex_fees.store import tariffs
from cornex_runtime.settings import Venue
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import EPOCH

_RATES = [field.name for field in Tariff.DESCRIPTOR.fields]


class Tariffs:
    """The venue's settings give the first tariff. It is stored, so a later change of settings alters no charge."""

    def __init__(self, venue: Venue) -> None:
        self._first = Tariff(**{name: format(getattr(venue, name), "f") for name in _RATES})
        self._dated: list[tuple[datetime, Tariff]] = []

    def load(self, tx: Transaction) -> None:
        rows = tx.rows(tariffs.select().order_by(tariffs.c.effective_at))
        self._dated = [(row.effective_at, Tariff.FromString(row.record)) for row in rows]

    def store_first(self, tx: Transaction) -> None:
        if not self._dated:
            self._store(tx, EPOCH, self._first)

    def at(self, moment: datetime) -> Tariff:
        return self._dated[bisect_right(self._dated, moment, key=lambda dated: dated[0]) - 1][1]

    def change(self, tx: Transaction, request: SetTariffRequest) -> Tariff:
        present = self.at(tx.now)
        rates = {name: getattr(request if request.HasField(name) else present, name) for name in _RATES}  # type: ignore[arg-type]
        for name, rate in rates.items():
            parse_between(rate, name.replace("_", " "), "0", "0.1")
        tariff = Tariff(**rates)
        self._store(tx, tx.now, tariff)
        tx.emit(TariffChanged(tariff=tariff))
        return tariff

    def _store(self, tx: Transaction, effective_at: datetime, tariff: Tariff) -> None:
        self._dated.append((effective_at, tariff))
        tx.put(tariffs, effective_at=effective_at, record=tariff.SerializeToString())
