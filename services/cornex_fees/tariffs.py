"""The rates in force at each moment."""

from bisect import bisect_right
from datetime import datetime

from cornex.api.fees.v1.events_pb2 import TariffChanged
from cornex.api.fees.v1.fees_pb2 import SetTariffRequest, Tariff
from cornex_core.exact import money_kopecks, money_text, parse_between, parse_kopecks
from cornex_core.refusal import invalid
from cornex_fees.store import tariffs
from cornex_runtime.settings import Venue
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import EPOCH, changed, set_fields

_RATES = ("exchange_rate", "clearing_rate", "auction_winner_rate", "auction_client_rate")
_AMOUNTS = ("subscription_fee", "fixed_fee")
_MAX_ROUBLES = "1000000000"


class Tariffs:
    """The venue's settings give the first tariff. It is stored, so a later change of settings alters no charge."""

    def __init__(self, venue: Venue) -> None:
        self._first = Tariff(
            **{name: format(getattr(venue, name), "f") for name in _RATES},
            **{name: format(getattr(venue, name), ".2f") for name in _AMOUNTS},
        )
        self._dated: list[tuple[datetime, Tariff]] = []

    def load(self, tx: Transaction) -> None:
        rows = tx.rows(tariffs.select().order_by(tariffs.c.effective_at))
        # Joined messages merge, so a tariff that is older than one of its fields gets that from the settings.
        yearly = Tariff(**{name: getattr(self._first, name) for name in _AMOUNTS}).SerializeToString()
        self._dated = [(row.effective_at, Tariff.FromString(yearly + row.record)) for row in rows]

    def store_first(self, tx: Transaction) -> None:
        if not self._dated:
            self._store(tx, EPOCH, self._first)

    def at(self, moment: datetime) -> Tariff:
        return self._dated[bisect_right(self._dated, moment, key=lambda dated: dated[0]) - 1][1]

    def change(self, tx: Transaction, request: SetTariffRequest) -> Tariff:
        given = set_fields(request, "request_id")
        for name, value in given.items():
            words = name.replace("_", " ")
            parse_between(value, words, "0", "0.1" if name in _RATES else _MAX_ROUBLES)
            if name in _AMOUNTS:
                given[name] = money_text(parse_kopecks(value, words))
        tariff = changed(self.at(tx.now), **given)
        if money_kopecks(tariff.subscription_fee) < money_kopecks(tariff.fixed_fee):
            message = f"The subscription, {tariff.subscription_fee}, must cover the fixed fee of {tariff.fixed_fee}."
            raise invalid("OUT_OF_BOUNDS", message, "NAMEX 1")
        self._store(tx, tx.now, tariff)
        tx.emit(TariffChanged(tariff=tariff))
        return tariff

    def _store(self, tx: Transaction, effective_at: datetime, tariff: Tariff) -> None:
        self._dated.append((effective_at, tariff))
        tx.put(tariffs, effective_at=effective_at, record=tariff.SerializeToString())
