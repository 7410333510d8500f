"""The stored history of tariffs, and the command that changes it."""

from collections.abc import Sequence

from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import TariffChanged
from cornex_fees.domain.tariffs.history import ALWAYS, Edition, TariffHistory, check_notice
from cornex_fees.domain.tariffs.tariff import Tariff
from cornex_fees.store import tariffs
from cornex_fees.tariffs.records import edition_from, edition_row, parse_change, tariff_message
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import parse_moment


def load_tariffs(tx: Transaction, first: Tariff) -> TariffHistory:
    rows = tx.rows(tariffs.select().order_by(tariffs.c.effective_at))
    return TariffHistory([edition_from(row, first) for row in rows])


class TariffRegister:
    def __init__(self, directory: Directory, history: Kept[TariffHistory], first: Tariff) -> None:
        self._directory = directory
        self._history = history
        self._first = first

    def store_first(self, tx: Transaction) -> None:
        """The venue's settings give the first tariff. It is stored, so a later change of settings alters no charge."""
        if not self._history.state.editions:
            self._store(tx, [Edition(ALWAYS, self._first)])

    def set_tariff(self, tx: Transaction, command: Command[api.SetTariffRequest], _: None) -> api.Tariff:
        """Between the slices of long work `tx.now` stands still, while later trades are charged."""
        request, now = command.request, tx.actual_time
        at = parse_moment(request.effective_at, "effective time") if request.HasField("effective_at") else now
        check_notice(at, now, self._directory.schedule)
        change, commodities = parse_change(request), self._directory.commodities
        made = self._history.state.editions_from(change, at, now, commodities, request.confirmed)
        self._store(tx, made)
        for edition in made:
            tx.emit(TariffChanged(tariff=tariff_message(edition)))
        return tariff_message(made[0])

    def _store(self, tx: Transaction, editions: Sequence[Edition]) -> None:
        self._history.state = self._history.state.ending_with(editions)
        for edition in editions:
            tx.put(tariffs, **edition_row(edition))
