"""The rates in force at each moment."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from cornex.api.fees.v1.events_pb2 import TariffChanged
from cornex.api.fees.v1.fees_pb2 import SetTariffRequest, Tariff
from cornex_core.exact import money_kopecks, money_text, parse_between, parse_roubles
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.venue import Venue
from cornex_fees.store import tariffs
from cornex_fees.tariff_rules import MAX_RATE, RATES, check_rules, rate_for
from cornex_fees.unusual_tariffs import check_usual_tariff
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import EPOCH, changed, parse_moment, set_fields, timestamp

_YEARLY = ("subscription_fee", "fixed_fee")
_MONTHLY = ("technical_centre_fee", "delivery_operator_fee")
_MAX_ROUBLES = "1000000000"
_MAX_NOTICE = timedelta(days=366)


class Dated(NamedTuple):
    """An announced tariff keeps its `change`, to be made again if the tariff before it changes."""

    effective_at: datetime
    tariff: Tariff
    change: SetTariffRequest | None = None


class Tariffs:
    """The venue's settings give the first tariff. It is stored, so a later change of settings alters no charge."""

    def __init__(self, directory: Directory, venue: Venue) -> None:
        self._directory = directory
        self._amounts = {name: format(getattr(venue, name), ".2f") for name in _YEARLY} | dict.fromkeys(
            _MONTHLY, "0.00"
        )
        self._first = changed(Tariff(), **self._amounts, **{name: format(getattr(venue, name), "f") for name in RATES})
        self._rates = cache(self._look_up)

    def load(self, tx: Transaction) -> None:
        self.dated: list[Dated] = []
        self._rates.cache_clear()
        for row in tx.rows(tariffs.select().order_by(tariffs.c.effective_at)):
            # A tariff that is older than one of its fields gets that from the settings.
            stored: dict[str, Any] = self._amounts | set_fields(Tariff.FromString(row.record))
            change = SetTariffRequest.FromString(row.change) if row.change else None
            self.dated.append(_dated(row.effective_at, Tariff(**stored), change))

    def store_first(self, tx: Transaction) -> None:
        if not self.dated:
            self._store(tx, [Dated(EPOCH, self._first)])

    def at(self, moment: datetime) -> Tariff:
        return self.dated[self._place(moment)].tariff

    def rates(
        self, moment: datetime, names: tuple[str, ...], market: int, commodity: str, side: int = 0
    ) -> Sequence[str]:
        return self._rates(self._place(moment), names, market, commodity, side)

    def change(self, tx: Transaction, request: SetTariffRequest) -> Tariff:
        at = parse_moment(request.effective_at, "effective time") if request.HasField("effective_at") else tx.now
        if not tx.now <= at <= tx.now + _MAX_NOTICE:
            text = self._directory.schedule.text
            message = f"The effective time is {text(at)}; it must be from now, {text(tx.now)}, to 366 days ahead."
            raise against_rules("BAD_DATES", message)
        place = self._place(at)
        before, change = self.dated[place], request
        if before.effective_at == at and before.change:
            earlier = changed(before.change, rules=None, groups=None) if request.clear_rules else before.change
            change = changed(earlier, **set_fields(request))
        made = [_dated(at, self._changed(before.tariff, request), change if at > tx.now else None)]
        if not request.confirmed:
            check_usual_tariff([each.tariff for each in self.dated[place::-1]], made[0].tariff)
        for later in self.dated[place + 1 :]:
            made.append(_dated(later.effective_at, self._changed(made[-1].tariff, later.change), later.change))
        self._store(tx, made)
        for each in made:
            tx.emit(TariffChanged(tariff=each.tariff))
        return made[0].tariff

    def _changed(self, tariff: Tariff, request: SetTariffRequest | None) -> Tariff:
        given = stated_fields(request or SetTariffRequest(), "effective_at", "clear_rules")
        for name in given.keys() & RATES:
            parse_between(given[name], name.replace("_", " "), "0", MAX_RATE)
        for name in given.keys() & self._amounts.keys():
            given[name] = money_text(parse_roubles(given[name], name.replace("_", " "), "0", _MAX_ROUBLES))
        cleared = {"rules": None, "groups": None} if request and request.clear_rules else {}
        tariff = changed(tariff, **cleared | given)
        if money_kopecks(tariff.subscription_fee) < money_kopecks(tariff.fixed_fee):
            message = f"The subscription, {tariff.subscription_fee}, must cover the fixed fee of {tariff.fixed_fee}."
            raise invalid("OUT_OF_BOUNDS", message, "NAMEX 1")
        check_rules(tariff, self._directory)
        return tariff

    def _place(self, moment: datetime) -> int:
        return bisect_right(self.dated, moment, key=lambda dated: dated.effective_at) - 1

    def _look_up(self, place: int, names: tuple[str, ...], market: int, commodity: str, side: int) -> Sequence[str]:
        return [rate_for(self.dated[place].tariff, name, market, commodity, side) for name in names]

    def _store(self, tx: Transaction, made: list[Dated]) -> None:
        self.dated = [each for each in self.dated if each.effective_at < made[0].effective_at] + made
        self._rates.cache_clear()
        for effective_at, tariff, change in made:
            stored = change.SerializeToString() if change else None
            tx.put(tariffs, effective_at=effective_at, record=tariff.SerializeToString(), change=stored)


def _dated(at: datetime, tariff: Tariff, change: SetTariffRequest | None) -> Dated:
    return Dated(at, changed(tariff, effective_at=None if at == EPOCH else timestamp(at)), change)
